/*
 * Reads untrusted bytes in network order. The first read past the end sticks: it and all later ones give zeros, so a
 * parser reads like its format and checks `failed` once.
 */
#pragma once

#include <endian.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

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

/* For bytes that cursor_take() has given, or that cursor_left() has shown to be there. */
static inline uint16_t u16_at(const uint8_t *at)
{
    uint16_t number;

    memcpy(&number, at, sizeof number);
    return be16toh(number);
}

static inline uint32_t u32_at(const uint8_t *at)
{
    uint32_t number;

    memcpy(&number, at, sizeof number);
    return be32toh(number);
}

static inline uint8_t cursor_u8(struct cursor *in)
{
    const uint8_t *b = cursor_take(in, 1);

    return (uint8_t)(b ? b[0] : 0);
}

static inline uint16_t cursor_u16(struct cursor *in)
{
    const uint8_t *b = cursor_take(in, 2);

    return b ? u16_at(b) : 0;
}

static inline uint32_t cursor_u32(struct cursor *in)
{
    const uint8_t *b = cursor_take(in, 4);

    return b ? u32_at(b) : 0;
}
