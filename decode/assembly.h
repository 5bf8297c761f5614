/* Bytes that arrive in pieces, in any order: a fragmented datagram, or the front of a TCP stream. */
#pragma once

#include "base/cursor.h"

/* The longest message, and some segments beyond it. */
enum { ASSEMBLY_SIZE = 80 << 10, ASSEMBLY_RUNS = 64 };

struct run {
    uint32_t start, end;
};

/* With `count` at 0 it is empty. */
struct assembly {
    uint32_t count;
    struct run runs[ASSEMBLY_RUNS]; /* in order, with a gap between any two */
    uint8_t bytes[ASSEMBLY_SIZE];
};

/* False, with nothing changed, if the piece lies beyond the size or would make too many runs. It is not empty. */
bool assembly_add(struct assembly *assembly, uint32_t offset, struct cursor piece);

/* Whether every byte of such a piece is there already. */
bool assembly_covers(const struct assembly *assembly, uint32_t offset, size_t size);
/* Whether the piece differs from bytes that are there. */
bool assembly_contradicts(const struct assembly *assembly, uint32_t offset, struct cursor piece);

/* The bytes before the first gap. */
static inline struct cursor assembly_front(const struct assembly *assembly)
{
    return cursor_over(assembly->bytes, assembly->count && !assembly->runs[0].start ? assembly->runs[0].end : 0);
}

/* Forgets the first `size` bytes, present or not, and moves the rest down. */
void assembly_shift(struct assembly *assembly, uint32_t size);
