/*
 * Segments of a few connections, with sequence numbers close enough to meet. Each is a byte that picks the connection,
 * the direction and a pause; the flags; sequence and acknowledgement numbers of 16 bits; a size; and bytes.
 */
#include "base/clock.h"
#include "base/cursor.h"
#include "base/memory.h"
#include "capture/link.h"
#include "tests/fuzz/harness/decoding.h"

enum { HEADERS = 40, BACK = 0x04, FAR = 0x08, SHORT_PAUSE = 0x10, LONG_PAUSE = 0x20, CUT = 0x40 };

static void set_u16(uint8_t *at, size_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

/* The numbers wrap half way. */
static void set_number(uint8_t *at, uint32_t value)
{
    value -= 0x8000;
    set_u16(at, value >> 16);
    set_u16(at + 2, value);
}

static void add_segment(struct decoding *decoding, struct cursor *in, int64_t *time)
{
    uint8_t bytes[HEADERS + UINT8_MAX] = {0x45, [9] = 6, [32] = 0x50}, choice = cursor_u8(in);
    bool back = choice & BACK;

    bytes[33] = cursor_u8(in);
    set_number(bytes + 24, (uint32_t)cursor_u16(in) << (choice & FAR ? 10 : 0));
    set_number(bytes + 28, cursor_u16(in));
    set_u16(bytes + (back ? 20 : 22), 53);
    set_u16(bytes + (back ? 22 : 20), 1024 + choice % 4U);

    uint32_t size = cursor_u8(in);
    size = MIN_OF(size, (uint32_t)cursor_left(in));
    memcpy(bytes + HEADERS, cursor_take(in, size), size);
    size += HEADERS;
    set_u16(bytes + 2, size);
    *time += (choice & SHORT_PAUSE ? SECOND : 0) + (choice & LONG_PAUSE ? MINUTE : 0);
    decoding_add(decoding, (struct packet){*time, bytes, choice & CUT ? size - 1 : size, size, LINK_RAW});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct decoding *decoding = decoding_begin();
    int64_t time = 0;

    for (struct cursor in = cursor_over(data, size); cursor_left(&in);)
        add_segment(decoding, &in, &time);
    decoding_end(decoding);
    return 0;
}
