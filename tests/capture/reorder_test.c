#include "capture/reorder.h"

#include "tests/support.h"

/* Its bytes follow from its time, so that damage shows. */
static bool put(struct reorder *reorder, int64_t time, uint32_t size, int64_t arrival)
{
    uint8_t bytes[512];

    memset(bytes, (uint8_t)time, size);
    return reorder_put(reorder, &(struct packet){time, bytes, size, size, LINK_DNSTAP}, arrival);
}

static int64_t take(struct reorder *reorder, int64_t deadline)
{
    struct packet packet;
    bool sound = true;

    if (!reorder_take(reorder, deadline, &packet))
        return -1;
    for (uint32_t i = 0; i < packet.size; i++)
        sound &= packet.data[i] == (uint8_t)packet.time;
    if (!sound)
        cr_assert_fail("the packet of time %ld is damaged", (long)packet.time);
    return packet.time;
}

Test(reorder, a_late_packet_overtakes_those_still_held)
{
    struct reorder *reorder = reorder_create(4096);

    put(reorder, 20, 10, 100);
    put(reorder, 30, 10, 101);
    put(reorder, 10, 10, 102);
    cr_assert_eq(take(reorder, 99), -1);
    cr_assert_eq(take(reorder, 100), 10);
    cr_assert_eq(take(reorder, 100), 20);
    cr_assert_eq(take(reorder, 100), -1);
    cr_assert_eq(take(reorder, 101), 30);
    cr_assert(reorder_is_empty(reorder));
    reorder_destroy(reorder);
}

Test(reorder, equal_times_keep_their_order)
{
    struct reorder *reorder = reorder_create(4096);
    struct packet packet;

    for (uint32_t size = 1; size <= 20; size++)
        put(reorder, 7, size, 0);
    for (uint32_t size = 1; size <= 20; size++)
        cr_assert(reorder_take(reorder, 0, &packet) && packet.size == size);
    reorder_destroy(reorder);
}

Test(reorder, a_full_ring_wraps_and_loses_nothing)
{
    struct reorder *reorder = reorder_create(8192);
    uint64_t state = 1;
    int64_t expected = 0;

    /* Each four packets come in reverse. */
    for (int64_t number = 0; number < 4000; number++)
        for (uint32_t size = draw(&state, 512); !put(reorder, number ^ 3, size, number);)
            cr_assert_eq(take(reorder, INT64_MAX), expected++);
    while (!reorder_is_empty(reorder))
        cr_assert_eq(take(reorder, INT64_MAX), expected++);
    cr_assert_eq(expected, 4000);
    reorder_destroy(reorder);
}
