/* What the listings share: lines of text or of JSON, and where a thing was stated. */
#pragma once

#include <jansson.h>

#include "analysis/site/site.h"

struct origin_text {
    char text[1024];
};

/* "file:line", or "command line". */
struct origin_text origin_text(struct origin origin);

/* These take any bytes, and escape what is not printable. */
void describe_line(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
json_t *describe_text(const char *text);

enum {
    SHORT_DIGITS = 15, /* a number that a person typed comes out as typed */
    TIME_DIGITS = 16,  /* seconds since 1970, to the microsecond */
    ALL_DIGITS = 17,   /* any double, exactly */
};

/* Prints the value on one line, with so many digits in a real number, and releases it. */
void describe_print(FILE *out, json_t *value, unsigned digits);
