#include "capture/files/sorted.h"

#include "base/clock.h"
#include "tests/support.h"

static int64_t packets_read;

/* Endless, a second apart, with each pair the wrong way round. */
static enum source_status next_swapped(struct source *source, struct packet *packet, struct error *error)
{
    (void)source;
    (void)error;
    *packet = (struct packet){(packets_read++ ^ 1) * SECOND, (const uint8_t *)"x", 1, 9, LINK_DNSTAP};
    return SOURCE_PACKET;
}

static void close_nothing(struct source *source)
{
    (void)source;
}

Test(sorted, a_drained_source_gives_all_that_it_has_read)
{
    struct source swapped = {.next = next_swapped, .close = close_nothing}, *source = sorted_source(&swapped);
    struct packet packet;
    struct error error;
    int64_t given = 0;

    for (; given < 1000; given++)
        cr_assert(source->next(source, &packet, &error) == SOURCE_PACKET && packet.time == given * SECOND &&
                  packet.wire_size == 9);

    int64_t read_before = packets_read;
    source->drain(source);
    while (source->next(source, &packet, &error) == SOURCE_PACKET)
        given++;
    cr_assert(given > 1000 && given == read_before && packets_read == read_before);
    source->close(source);
}
