/* Text that is safe to show: valid UTF-8 that can neither drive a terminal nor reorder the line around it. */
#pragma once

#include <stddef.h>

enum { PRINTABLE_GROWTH = 4 };

/*
 * Writes each byte of a control character, a direction mark or invalid UTF-8 as \DDD, and the rest as it is. `out`
 * needs PRINTABLE_GROWTH bytes for each of `text`, and one more. Returns the length.
 */
size_t printable_copy(char *out, const char *text);
/* The same in new memory, for free(). */
char *printable_strdup(const char *text) __attribute__((returns_nonnull));
