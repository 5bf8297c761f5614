/* Edited records back to a message. */
#pragma once

#include "nat/payload.h"

struct encoded {
    size_t size;
    bool truncated; /* records were left out to fit, and TC was set */
    uint8_t wire[PAYLOAD_MAX_SIZE];
};

/*
 * Writes at most `limit` bytes, which is no less than 512. Where only addresses, TTLs and flags were edited, every
 * other byte stays in its place. Otherwise names are compressed anew, and whole RRsets are cut from the end to fit.
 */
void encode_payload(struct encoded *out, const struct payload *payload, size_t limit);

static inline void encode_u16(uint8_t *at, size_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void encode_u32(uint8_t *at, uint32_t value)
{
    encode_u16(at, value >> 16);
    encode_u16(at + 2, value);
}
