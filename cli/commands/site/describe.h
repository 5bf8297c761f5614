/* How `site` and `rules` write the parts of a site. */
#pragma once

#include <jansson.h>

#include "analysis/site/site.h"

struct origin_text {
    char text[1024];
};

/* "file:line", or "command line". */
struct origin_text origin_text(struct origin origin);

/* A JSON string of any bytes: where they are not UTF-8, those past ASCII become `?`. */
json_t *describe_text(const char *text);
/* Prints the value on one line, and releases it. */
void describe_print(json_t *value);
