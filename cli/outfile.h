/* A file that appears whole or not at all. "-", a pipe or a device is written to directly. */
#pragma once

#include <stdio.h>

#include "base/error.h"

struct outfile {
    FILE *file;
    const char *path;
    char *target, *temporary; /* NULL when written directly */
};

/* `path` must outlive it. One of the two functions below must follow a success. */
bool outfile_open(struct outfile *out, const char *path, struct error *error);
/* Puts the file in place, unless any write to it failed. */
bool outfile_commit(struct outfile *out, struct error *error);
void outfile_discard(struct outfile *out);
