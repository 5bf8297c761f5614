/* One fault of a rule set as a line. */
#pragma once

#include <stdio.h>

#include "analysis/site/lint.h"

/* The fault in words. The caller frees them. */
char *lint_explain(const struct site *site, const struct lint *lint);

/* `lint` is NULL for a line that gave no rule. */
void lint_write_text(FILE *out, struct origin origin, const struct lint *lint, const char *message);
void lint_write_json(FILE *out, const struct site *site, struct origin origin, const struct lint *lint,
                     const char *message);
