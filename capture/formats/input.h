/*
 * The bytes of a file or pipe, decompressed if need be, seen through a window so that records are read in place.
 *
 * The window is filled by read() and is small enough to stay in the cache. A mapping would save that copy, but kills
 * the process with SIGBUS when tcpdump truncates the file to use it again.
 */
#pragma once

#include <assert.h>

#include "base/error.h"
#include "capture/formats/codec.h"
#include "capture/waiter.h"

/* The largest pcapng block that libpcap reads. */
enum { INPUT_MAX_RECORD = 16 << 20 };

enum input_state {
    INPUT_OPEN,
    INPUT_ENDED,
    INPUT_CUT, /* inside a compressed stream */
    INPUT_FAILED,
};

struct input {
    uint8_t *at, *end; /* what is in the window and not yet consumed */
    uint8_t *window;
    size_t capacity;
    uint64_t produced;   /* bytes put into the window so far */
    uint64_t bytes_read; /* from the descriptor */
    int fd;
    bool growing;                /* set by its owner: the file is being written, so its end is only the end for now */
    const struct waiter *waiter; /* set by its owner, or NULL */
    int64_t waited;              /* since the waiter was last told */
    enum input_state state;
    struct error error; /* of INPUT_FAILED */

    uint8_t *packed_buffer; /* NULL unless compressed */
    struct cursor packed;
    struct codec *codec; /* NULL between streams */
};

/* Takes over `fd`. */
struct input *input_create(int fd);
void input_destroy(struct input *input);

/* Whether the file is in a compressed format. */
static inline bool input_is_compressed(const struct input *input)
{
    return input->packed_buffer;
}

static inline size_t input_held(const struct input *input)
{
    return (size_t)(input->end - input->at);
}

/* Of the next byte, after decompression. */
static inline uint64_t input_offset(const struct input *input)
{
    return input->produced - input_held(input);
}

const uint8_t *input_fill(struct input *input, size_t size);

/* The next `size` bytes, up to INPUT_MAX_RECORD, or NULL if there are fewer. They last until the next peek. */
static inline const uint8_t *input_peek(struct input *input, size_t size)
{
    assert(size <= INPUT_MAX_RECORD);
    return input_held(input) >= size ? input->at : input_fill(input, size);
}

/* Steps over bytes that have been peeked at. */
static inline void input_consume(struct input *input, size_t size)
{
    assert(size <= input_held(input));
    input->at += size;
}
