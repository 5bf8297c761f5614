#include "storage/rows/script.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#define HEADING "\n-- name: "

struct section script_section(const char *script, const char *name)
{
    char heading[80];

    snprintf(heading, sizeof heading, HEADING "%s\n", name);
    const char *at = strstr(script, heading);
    assert(at);
    at += strlen(heading);

    const char *end = strstr(at, HEADING);
    return (struct section){at, end ? end : at + strlen(at)};
}
