/* Rule files: one rule a line, then its settings. */
#pragma once

#include "config/text.h"

/* Adds the text's rules as a new set. It stops at the first invalid line. */
bool rule_file_read(struct site *site, struct text *text, const struct warner *warner, struct error *error);

/* Takes the invalid lines of a rule file; the error does not yet name the place. */
typedef void rule_fault_fn(void *context, struct origin origin, const struct error *error);

/* The same, but it hands each invalid line to `fault` and goes on. */
bool rule_file_survey(struct site *site, struct text *text, rule_fault_fn *fault, void *context, struct error *error);

struct rule_text {
    char text[1024];
};

/* A rule's settings as a file would state them. */
struct rule_text rule_settings_text(const struct rule *rule);
