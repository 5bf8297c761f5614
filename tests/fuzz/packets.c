/* Packets through links, tunnels, fragments and TCP. Each is a link type, a step in time, a cut, a size and bytes. */
#include "base/clock.h"
#include "base/cursor.h"
#include "tests/fuzz/harness/decoding.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct decoding *decoding = decoding_begin();
    struct packet packet = {.time = 10000 * DAY};

    for (struct cursor in = cursor_over(data, size); cursor_left(&in) >= 6;) {
        packet.link = cursor_u16(&in);
        packet.time += (int8_t)cursor_u8(&in) * SECOND;
        packet.wire_size = cursor_u8(&in);
        packet.size = cursor_u16(&in);
        if (packet.size > cursor_left(&in))
            packet.size = (uint32_t)cursor_left(&in);
        packet.wire_size += packet.size;
        packet.data = cursor_take(&in, packet.size);
        decoding_add(decoding, packet);
    }
    decoding_end(decoding);
    return 0;
}
