/* The working of the model for one name. */
#pragma once

#include <stdio.h>

#include "analysis/explain.h"
#include "reports/document.h"

/* Of `shown`, only the time zone and the source are read. */
void explanation_write_text(FILE *out, const struct explanation *explanation, const struct document *shown);
/* One object on one line. */
void explanation_write_json(FILE *out, const struct explanation *explanation, const struct document *shown);
