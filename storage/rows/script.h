/* An embedded .sql file of several sections, each of which starts with a line "-- name: NAME". */
#pragma once

struct section {
    const char *at, *end;
};

/* The text after the line that names it, up to the next such line. The section must exist. */
struct section script_section(const char *script, const char *name);
