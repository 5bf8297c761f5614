/* What `clients` prints, of a report from assess_clients(). */
#pragma once

#include "reports/document.h"

/* A table of them all; or, if the site selects some, all about each. */
void clients_write_text(FILE *out, const struct document *document);
void clients_write_json(FILE *out, const struct document *document);
void clients_write_csv(FILE *out, const struct document *document);
