/* How `site` and `rules` write the parts of a site. */
#pragma once

#include <jansson.h>

#include "analysis/site/site.h"

struct origin_text {
    char text[1024];
};

/* "file:line", or "command line". */
struct origin_text origin_text(struct origin origin);

/* These take any bytes, and escape what is not printable. */
void describe_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
json_t *describe_text(const char *text);
/* Prints the value on one line, and releases it. */
void describe_print(json_t *value);
