#include <netinet/in.h>

#include "decode/fragments.h"
#include "tests/decode/craft.h"

enum { PIECE = 16, PIECES = 3 };

static void send_piece(struct rig *rig, struct hop hop, const char *name, unsigned number)
{
    struct bytes message = craft_message(1, 0, name, TYPE_A);

    message.size = PIECE * PIECES - 8;

    struct bytes whole = craft_udp(hop, &message);
    hop.offset = number * PIECE;
    hop.more_fragments = number < PIECES - 1;
    send_ip(rig, hop, IPPROTO_UDP, whole.at + hop.offset, PIECE);
}

static void send_pieces(struct rig *rig, struct hop hop, const char *name, const char *order)
{
    for (; *order; order++)
        send_piece(rig, hop, name, *order - '0');
}

static void expect(const char *order, const char *names, const char *counts)
{
    for (int v6 = 0; v6 < 2; v6++) {
        struct rig rig;

        rig_begin(&rig);
        send_pieces(&rig, (struct hop){.v6 = v6, .ip_id = 9}, "db.corp", order);
        assert_text(rig_end(&rig), counts);
        assert_text(rig.names, names);
    }
}

Test(fragments, in_any_order)
{
    const char *orders[] = {"012", "021", "102", "120", "201", "210"};

    for (size_t i = 0; i < 6; i++)
        expect(orders[i], "db.corp ", "");
}

Test(fragments, mirrored_twice_are_no_loss)
{
    expect("001122", "db.corp ", "skipped.repeated=1");
    expect("012012", "db.corp db.corp* ", "");
}

Test(fragments, one_missing)
{
    expect("02", "", "skipped.incomplete-fragments=2");
}

Test(fragments, an_id_that_is_used_again_starts_anew)
{
    struct rig rig;

    rig_begin(&rig);
    send_pieces(&rig, (struct hop){.ip_id = 9}, "old.corp", "01");
    send_pieces(&rig, (struct hop){.ip_id = 9}, "new.corp", "102");
    assert_text(rig_end(&rig), "skipped.incomplete-fragments=2");
    assert_text(rig.names, "new.corp ");
}

Test(fragments, time_out_whichever_way_the_clock_goes)
{
    struct rig rig;

    rig_begin(&rig);
    send_pieces(&rig, (struct hop){.time = HOUR}, "a", "01");
    send_pieces(&rig, (struct hop){.time = HOUR + FRAGMENTS_TIMEOUT + 1}, "a", "2");
    assert_text(rig_counts(&rig), "skipped.incomplete-fragments=2");
    send_pieces(&rig, (struct hop){0}, "a", "01");
    assert_text(rig_counts(&rig), "skipped.incomplete-fragments=1");
    rig_end(&rig);
    cr_assert_eq(rig.messages, 0);
}

Test(fragments, endless_ones_do_not_keep_others_out)
{
    struct rig rig;

    rig_begin(&rig);
    for (unsigned id = 1; id <= 10000; id++)
        send_pieces(&rig, (struct hop){.ip_id = id}, "a", id % 100 ? "1" : "201");
    cr_assert(strstr(rig_end(&rig), "skipped.incomplete-fragments=9900 evicted.fragments="), "%s", rig.counts);
    cr_assert_eq(rig.messages, 100);
}

Test(fragments, impossible_cut_and_foreign_ones)
{
    const uint8_t zeros[32] = {0};
    struct rig rig;

    rig_begin(&rig);
    send_ip(&rig, (struct hop){.offset = 65528}, IPPROTO_UDP, zeros, 32);
    send_ip(&rig, (struct hop){.more_fragments = true}, IPPROTO_UDP, zeros, 13);
    send_ip(&rig, (struct hop){.more_fragments = true, .snap = 1}, IPPROTO_UDP, zeros, 32);
    send_ip(&rig, (struct hop){.more_fragments = true}, IPPROTO_ICMP, zeros, 32);
    send_ip(&rig, (struct hop){.more_fragments = true}, IPPROTO_UDP, zeros, 32);
    send_ip(&rig, (struct hop){.offset = 32}, IPPROTO_UDP, zeros, 32);
    assert_text(rig_end(&rig), "skipped.not-dns=4 skipped.malformed-ip=2");
}

Test(fragments, a_cut_is_blamed_on_the_snap_length_only_where_it_shows_dns)
{
    static const uint8_t dns[32] = {0x9c, 0x40, 0, 53, 0, 64}, other[32] = {0x9c, 0x40, 8, 1, 0, 64};
    struct rig rig;

    rig_begin(&rig);
    for (int v6 = 0; v6 < 2; v6++) {
        send_ip(&rig, (struct hop){.v6 = v6, .more_fragments = true, .snap = 9}, IPPROTO_UDP, dns, 32);
        send_ip(&rig, (struct hop){.v6 = v6, .more_fragments = true, .snap = 9}, IPPROTO_UDP, other, 32);
        send_ip(&rig, (struct hop){.v6 = v6, .offset = 32, .snap = 9}, IPPROTO_UDP, other, 32);
        send_ip(&rig, (struct hop){.v6 = v6, .snap = 36}, IPPROTO_ICMP, other, 32);
    }
    assert_text(rig_end(&rig), "skipped.not-dns=4 skipped.snap-length=2 skipped.incomplete-fragments=2");
}
