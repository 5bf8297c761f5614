/* The values that the page's templates are filled from: those of the JSON report, with sentences and charts added. */
#pragma once

#include "reports/tables.h"

/* A new reference. No list is longer than `most`, whatever the document's `top`. */
json_t *view_of(const struct document *document, size_t most);
