/* A file that is replaced whole or not at all: a reader sees the old report or the new one. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

struct output {
    FILE *stream;
    const char *path, *noun;
    char *target, *temporary; /* NULL for what cannot be replaced, such as a pipe */
};

/*
 * `path` must outlive the output; "-" is standard output. A symbolic link is followed. The new file gets `mode`
 * whatever the umask, and the group of the file that it replaces. `noun` is what errors call it.
 */
bool output_open(struct output *output, const char *path, const char *noun, mode_t mode, struct error *error);
/* Puts the file in place; or, if any write failed, leaves the old one. Releases the output either way. */
bool output_close(struct output *output, struct error *error);
/* Releases the output, and leaves the old file. */
void output_discard(struct output *output);
