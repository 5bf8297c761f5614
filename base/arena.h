/* Many small allocations that never move and are released together. A zeroed arena is empty. */
#pragma once

#include <stddef.h>

enum { ARENA_POWERS = 18 };

struct arena {
    struct arena_block *blocks;
    char *next;
    size_t room;
    size_t bytes;                 /* taken from the system */
    void *outgrown[ARENA_POWERS]; /* lists for arena_grow(), by the power of two */
};

/* Zeroed, and aligned to 8 bytes. */
void *arena_alloc(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(struct arena *arena, const void *data, size_t size) __attribute__((returns_nonnull));
char *arena_strdup(struct arena *arena, const char *text) __attribute__((returns_nonnull));
char *arena_printf(struct arena *arena, const char *format, ...) __attribute__((returns_nonnull, format(printf, 2, 3)));
/*
 * For an array that grows: a copy of `old` with room for `size` bytes, the rest not zeroed. Both sizes are powers of
 * two from 8 up to, but without, 2^ARENA_POWERS. `old` came from this function, or is NULL, and is used again by it.
 */
void *arena_grow(struct arena *arena, void *old, size_t old_size, size_t size) __attribute__((returns_nonnull));
/* Takes over all that `other` holds, and leaves it empty. */
void arena_adopt(struct arena *arena, struct arena *other);
void arena_free(struct arena *arena);
