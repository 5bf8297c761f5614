/* Sets of records as text. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

/* Sorted, without repeats, printable ASCII, and in an arena. A zeroed list is empty. */
struct texts {
    const char **at;
    size_t count;
};

/* Sorts an array that is already in an arena, and drops its repeats. */
struct texts texts_of(const char **at, size_t count);
/* The texts of both. It shares their strings. */
struct texts texts_union(struct texts a, struct texts b, struct arena *arena);
bool texts_overlap(struct texts a, struct texts b);
char *texts_join(struct texts texts, const char *separator, struct arena *arena);
