/* For the listings that print a JSON object for each of millions of messages or lookups, where Jansson is too slow. */
#pragma once

#include <stdio.h>

#include "base/name.h"

/* The text of a name is printable ASCII, so only two characters need escaping. */
static inline void json_put_name(FILE *out, struct name name)
{
    struct name_text text = name_text(name);

    putc_unlocked('"', out);
    for (const char *c = text.text; *c; c++) {
        if (*c == '"' || *c == '\\')
            putc_unlocked('\\', out);
        putc_unlocked(*c, out);
    }
    putc_unlocked('"', out);
}
