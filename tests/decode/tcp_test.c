#include <stdio.h>

#include "base/memory.h"
#include "decode/tcp.h"
#include "tests/decode/craft.h"

/* A stream of queries for names of one letter each. */
enum { SIZE = 2 + DNS_HEADER_SIZE + 3 + 4, START = 1000 };

static struct bytes stream_of(const char *letters)
{
    struct bytes stream = {0};

    for (; *letters; letters++) {
        struct bytes query = craft_message(0x4142, FLAG_RECURSION_DESIRED, (char[]){*letters, 0}, TYPE_A);

        put_u16(&stream, query.size);
        put(&stream, query.at, query.size);
    }
    return stream;
}

static void send_part(struct rig *rig, struct hop hop, size_t from, size_t to)
{
    struct bytes stream = stream_of("abcdef");

    hop.sequence += START + from;
    send_tcp(rig, hop, stream.at + from, to - from);
}

static void begin_with_syn(struct rig *rig)
{
    rig_begin(rig);
    send_tcp(rig, (struct hop){.tcp_flags = TCP_SYN, .sequence = START - 1}, NULL, 0);
    assert_text(rig_counts(rig), "skipped.tcp-control=1");
}

Test(tcp, any_cutting_order_and_repetition_gives_each_message_once)
{
    const struct bytes stream = stream_of("abcdefghij");
    uint64_t seed = 1;

    for (int round = 0; round < 300; round++) {
        uint32_t start = UINT32_MAX - draw(&seed, 300);
        bool sent[10 * SIZE] = {0};
        struct rig rig;

        rig_begin(&rig);
        send_tcp(&rig, (struct hop){.tcp_flags = TCP_SYN, .sequence = start - 1}, NULL, 0);
        while (memchr(sent, false, sizeof sent)) {
            size_t from = draw(&seed, stream.size), size = 2 + draw(&seed, 60);

            size = MIN_OF(size, stream.size - from);
            memset(sent + from, true, size);
            send_tcp(&rig, (struct hop){.sequence = start + from}, stream.at + from, size);
        }
        assert_text(rig.names, "a b c d e f g h i j ");
        cr_assert(!strstr(rig_end(&rig), "incomplete"), "%s", rig.counts);
    }
}

Test(tcp, data_in_the_syn_and_the_fin_counts_once)
{
    struct rig rig;

    rig_begin(&rig);
    for (int copy = 0; copy < 2; copy++) {
        send_part(&rig, (struct hop){.tcp_flags = TCP_SYN, .sequence = -1}, 0, SIZE);
        send_part(&rig, (struct hop){.tcp_flags = TCP_FIN}, SIZE, 3 * SIZE);
    }
    assert_text(rig_end(&rig), "skipped.repeated=2");
    assert_text(rig.names, "a b c ");
}

Test(tcp, the_same_ports_may_be_used_again)
{
    struct rig rig;

    begin_with_syn(&rig);
    send_part(&rig, (struct hop){0}, 0, SIZE + 5);
    send_tcp(&rig, (struct hop){.tcp_flags = TCP_SYN, .sequence = START - 11}, NULL, 0);
    send_part(&rig, (struct hop){.sequence = -10}, 0, 2 * SIZE);
    send_part(&rig, (struct hop){.sequence = -1000000000}, 2 * SIZE, 3 * SIZE);
    send_part(&rig, (struct hop){.sequence = 1000000}, 3 * SIZE, 4 * SIZE);
    assert_text(rig.names, "a a b c d ");
    rig_end(&rig);
}

Test(tcp, a_gap_is_passed_once_it_is_acknowledged)
{
    struct rig rig;

    begin_with_syn(&rig);
    send_part(&rig, (struct hop){0}, SIZE, 2 * SIZE);
    assert_text(rig.names, "");
    send_tcp(&rig, (struct hop){.back = true, .tcp_flags = TCP_ACK, .acknowledged = START + 3 * SIZE}, NULL, 0);
    assert_text(rig.names, "b ");
    send_part(&rig, (struct hop){0}, 3 * SIZE, 4 * SIZE);
    assert_text(rig.names, "b d ");
    assert_text(rig_end(&rig), "skipped.tcp-control=1");
}

Test(tcp, data_may_be_captured_after_its_acknowledgement)
{
    struct rig rig;

    begin_with_syn(&rig);
    send_tcp(&rig, (struct hop){.back = true, .tcp_flags = TCP_ACK, .acknowledged = START + SIZE}, NULL, 0);
    send_part(&rig, (struct hop){0}, 0, SIZE);
    assert_text(rig.names, "a ");
    rig_end(&rig);
}

Test(tcp, a_gap_is_passed_in_time_or_at_the_end)
{
    struct rig rig;

    begin_with_syn(&rig);
    send_part(&rig, (struct hop){0}, SIZE, 2 * SIZE);
    send_part(&rig, (struct hop){.time = TCP_GAP_TIMEOUT + 1}, 2 * SIZE, 3 * SIZE);
    send_part(&rig, (struct hop){.time = TCP_GAP_TIMEOUT + 2}, 4 * SIZE, 5 * SIZE);
    assert_text(rig.names, "b c ");
    assert_text(rig_end(&rig), "");
    assert_text(rig.names, "b c e ");
}

Test(tcp, a_late_retransmission_still_fills_its_gap)
{
    struct rig rig;

    begin_with_syn(&rig);
    send_part(&rig, (struct hop){0}, SIZE, 2 * SIZE);
    send_part(&rig, (struct hop){.time = MINUTE}, 0, SIZE);
    assert_text(rig.names, "a b ");
    rig_end(&rig);
}

Test(tcp, a_capture_that_starts_in_mid_message_finds_the_next)
{
    struct rig rig;

    rig_begin(&rig);
    send_part(&rig, (struct hop){0}, 2, SIZE);
    send_part(&rig, (struct hop){0}, SIZE, 2 * SIZE);
    assert_text(rig.names, "b ");
    assert_text(rig_end(&rig), "skipped.incomplete-tcp=1");
}

Test(tcp, a_cut_segment_and_a_malformed_message_cost_only_themselves)
{
    struct bytes stream = stream_of("b");
    struct rig rig;

    begin_with_syn(&rig);
    send_part(&rig, (struct hop){.snap = 3}, 0, SIZE);
    stream.at[2 + DNS_HEADER_SIZE] = 0x80;
    send_tcp(&rig, (struct hop){.sequence = START + SIZE}, stream.at, SIZE);
    send_tcp(&rig, (struct hop){.back = true, .tcp_flags = TCP_ACK, .acknowledged = START + SIZE}, NULL, 0);
    send_part(&rig, (struct hop){0}, 2 * SIZE, 3 * SIZE);
    assert_text(rig_end(&rig), "skipped.snap-length=1 skipped.tcp-control=1 skipped.malformed-dns-question=1");
    assert_text(rig.names, "c ");
}

Test(tcp, the_longest_message)
{
    static uint8_t stream[2 + UINT16_MAX];
    struct rig rig;

    memcpy(stream, stream_of("a").at, SIZE);
    stream[0] = stream[1] = 0xff;
    begin_with_syn(&rig);
    for (size_t end = sizeof stream, size; end; end -= size) {
        size = MIN_OF(end, 1400);
        send_tcp(&rig, (struct hop){.sequence = START + end - size}, stream + end - size, size);
    }
    assert_text(rig.names, "a ");
    assert_text(rig_end(&rig), "");
}

Test(tcp, a_stream_with_endless_gaps_moves_on)
{
    const struct bytes stream = stream_of("a");
    struct rig rig;

    begin_with_syn(&rig);
    for (unsigned i = 1; i <= 1000; i++)
        send_tcp(&rig, (struct hop){.sequence = START + 2 * i * SIZE}, stream.at, SIZE);
    cr_assert_gt(rig.messages, 900);
    assert_text(rig_end(&rig), "");
    cr_assert_eq(rig.messages, 1000);
}

Test(tcp, connections_that_never_close_give_way)
{
    const struct bytes stream = stream_of("a");
    const unsigned connections = TCP_MAX_STREAMS + 1000;
    char wanted[128];
    struct rig rig;

    rig_begin(&rig);
    for (unsigned i = 0; i < connections; i++)
        send_tcp(&rig, (struct hop){.port = 1024 + i}, stream.at, 5);
    send_part(&rig, (struct hop){.v6 = true}, 0, 5);
    send_part(&rig, (struct hop){.v6 = true}, 5, SIZE);
    assert_text(rig.names, "a ");
    snprintf(wanted, sizeof wanted, "skipped.incomplete-tcp=%u evicted.tcp=%u", connections,
             connections + 1 - TCP_MAX_BUFFERS + connections + 1 - TCP_MAX_STREAMS);
    assert_text(rig_end(&rig), wanted);
}

Test(tcp, an_idle_stream_times_out)
{
    struct rig rig;

    begin_with_syn(&rig);
    send_part(&rig, (struct hop){0}, 0, 5);
    send_part(&rig, (struct hop){.time = TCP_TIMEOUT + 1, .port = 1}, 0, SIZE);
    assert_text(rig_counts(&rig), "skipped.incomplete-tcp=1");
    assert_text(rig_end(&rig), "");
}
