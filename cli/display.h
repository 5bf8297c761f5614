/* How much of a document is shown, and how. */
#pragma once

#include "cli/command.h"
#include "reports/document.h"

enum listing_format { LISTING_TEXT, LISTING_JSON, LISTING_CSV };

/* --format text|json|csv, and --top. */
extern const struct flag listing_flags[];

bool display_read_top(struct document *document, const struct settings *settings, struct error *error);
/* For a command with listing_flags, which writes to standard output. */
bool display_read_listing(enum listing_format *format, struct document *document, const struct settings *settings,
                          struct error *error);
/* Sets the width and the colour. */
void display_fit_terminal(struct document *document, FILE *out);
