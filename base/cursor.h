/*
 * Reads untrusted bytes in network order. The first read past the end sticks: it and all later ones give zeros, so a
 * parser reads like its format and checks `failed` once.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct cursor {
    const uint8_t *at, *end;
    bool failed;
};

static inline struct cursor cursor_over(const uint8_t *data, size_t size)
{
    return (struct cursor){data, data + size, false};
}

static inline size_t cursor_left(const struct cursor *in)
{
    return (size_t)(in->end - in->at);
}

static inline void cursor_fail(struct cursor *in)
{
    in->failed = true;
    in->at = in->end;
}

/* Steps over `size` bytes and gives their address, or NULL if there are fewer. */
static inline const uint8_t *cursor_take(struct cursor *in, size_t size)
{
    if (cursor_left(in) < size) {
        cursor_fail(in);
        return NULL;
    }
    in->at += size;
    return in->at - size;
}

static inline uint8_t cursor_u8(struct cursor *in)
{
    const uint8_t *b = cursor_take(in, 1);

    return (uint8_t)(b ? b[0] : 0);
}

static inline uint16_t cursor_u16(struct cursor *in)
{
    const uint8_t *b = cursor_take(in, 2);

    return (uint16_t)(b ? b[0] << 8 | b[1] : 0);
}

static inline uint32_t cursor_u32(struct cursor *in)
{
    const uint8_t *b = cursor_take(in, 4);

    return b ? (uint32_t)b[0] << 24 | (uint32_t)b[1] << 16 | (uint32_t)b[2] << 8 | b[3] : 0;
}
