/* What the readers of the formats share. */
#pragma once

#include <string.h>

#include "capture/formats/reader.h"

/* Each gives NULL, and consumes nothing, if the input is not in its format. */
struct reader *pcap_reader(struct input *input);
struct reader *pcapng_reader(struct input *input);
struct reader *erf_reader(struct input *input);
struct reader *frames_reader(struct input *input);

/*
 * Makes a packet of the ERF record that `packet` holds, or sets its data to NULL if that is none. Adds the record's
 * loss counter to `lost`. Gives any fault.
 */
const char *erf_unwrap(struct packet *packet, uint64_t *lost);

/* What it means that a peek has failed. */
enum read_status format_ended(const struct input *input, struct error *error);
/* For a record, at the front of the input, that cannot be right. */
enum read_status format_damaged(struct input *input, const char *fault, struct error *error);

/* Numbers in the byte order of the machine that wrote the file. */
static inline uint16_t format_u16(const uint8_t *at, bool swapped)
{
    uint16_t value;

    memcpy(&value, at, sizeof value);
    return swapped ? __builtin_bswap16(value) : value;
}

static inline uint32_t format_u32(const uint8_t *at, bool swapped)
{
    uint32_t value;

    memcpy(&value, at, sizeof value);
    return swapped ? __builtin_bswap32(value) : value;
}

static inline uint64_t format_u64(const uint8_t *at, bool swapped)
{
    uint64_t value;

    memcpy(&value, at, sizeof value);
    return swapped ? __builtin_bswap64(value) : value;
}
