#include "decode/duplicates.h"
#include "tests/decode/craft.h"

/* Sends a query for "q", or back a response for "r", by each hop. */
static void expect(const char *wanted, const struct hop *hops, size_t count)
{
    struct bytes query = craft_message(7, 0, "q", TYPE_A), response = craft_message(7, FLAG_RESPONSE, "r", TYPE_A);
    struct rig rig;

    rig_begin(&rig);
    for (size_t i = 0; i < count; i++)
        send_udp(&rig, hops[i], hops[i].back ? &response : &query);
    assert_text(rig_end(&rig), "");
    assert_text(rig.names, wanted);
}

#define EXPECT(wanted, ...)                                                                                            \
    expect(wanted, (struct hop[]){__VA_ARGS__}, sizeof((struct hop[]){__VA_ARGS__}) / sizeof(struct hop))

Test(duplicates, the_ip_id_tells_a_copy_from_a_retry)
{
    EXPECT("q q* q* ", {.ip_id = 1}, {.time = 9, .ip_id = 1}, {.time = 50000, .ip_id = 1, .hops = 1});
    EXPECT("q q ", {.ip_id = 1}, {.time = 9, .ip_id = 2});
    EXPECT("q q ", {.ip_id = 1}, {.time = SECOND, .ip_id = 1});
    EXPECT("q q ", {.ip_id = 1}, {.ip_id = 1, .port = 40001});
    EXPECT("q q* ", {.time = 20, .ip_id = 1}, {.ip_id = 1});
}

Test(duplicates, without_an_id_a_response_in_between_shows_a_retry)
{
    EXPECT("q q* r r* ", {.v6 = 1}, {.time = 400, .v6 = 1}, {.time = 500, .v6 = 1, .back = 1},
           {.time = 900, .v6 = 1, .back = 1});
    EXPECT("q r q r ", {.v6 = 1}, {.time = 200, .v6 = 1, .back = 1}, {.time = 400, .v6 = 1},
           {.time = 600, .v6 = 1, .back = 1});
    EXPECT("q r q* ", {.v6 = 1}, {.time = 20, .v6 = 1, .back = 1}, {.time = 30, .v6 = 1});
    EXPECT("q q ", {.v6 = 1}, {.time = 50000, .v6 = 1});
}

Test(duplicates, without_an_id_another_path_shows_a_copy)
{
    EXPECT("q r q* q q* ", {.v6 = 1}, {.time = 200, .v6 = 1, .back = 1}, {.time = 300, .v6 = 1, .hops = 1},
           {.time = 400, .v6 = 1}, {.time = 700, .v6 = 1, .hops = 1});
}

Test(duplicates, any_byte_tells_two_messages_apart)
{
    struct bytes query = craft_message(7, 0, "q", TYPE_A);
    size_t bare = query.size, sent = 0;
    struct rig rig;

    rig_begin(&rig);
    memset(query.at + bare, 0, 150);
    for (query.size = bare + 1; query.size < bare + 150; query.size++) {
        for (size_t i = bare; i < query.size; i++, sent++) {
            query.at[i] = 1;
            send_udp(&rig, (struct hop){.ip_id = 1}, &query);
            send_udp(&rig, (struct hop){.ip_id = 1}, &query);
            query.at[i] = 0;
        }
    }
    rig_end(&rig);
    cr_assert_eq(rig.duplicates, sent);
}

Test(duplicates, none_is_missed_within_the_memory)
{
    enum { MESSAGES = 70000, LAG = DUPLICATES_MEMORY - 1 };
    struct bytes query = craft_message(7, 0, "q", TYPE_A);
    struct rig rig;

    rig_begin(&rig);
    for (unsigned i = 0; i < MESSAGES; i++) {
        send_udp(&rig, (struct hop){.time = i, .port = 1024 + i % 60000, .ip_id = 1 + i / 60000}, &query);
        if (i >= LAG)
            send_udp(&rig, (struct hop){.time = i, .port = 1024 + (i - LAG) % 60000, .ip_id = 1 + (i - LAG) / 60000},
                     &query);
    }
    rig_end(&rig);
    cr_assert_eq(rig.duplicates, MESSAGES - LAG);
}
