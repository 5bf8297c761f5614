#include "analysis/counter.h"
#include "tests/analysis/story.h"

#define LATER MS(100000)

STORY_SUITE(tracker);

/* Five lookups that walk "eng.example lab.example example" and then the bare label, and one long name. */
static void teach_glibc(int64_t start)
{
    for (int i = 0; i < 5; i++)
        search(&s, start + MS(2000 * i), NULL,
               arena_printf(&s.arena,
                            "h%d.eng.example=nxdomain h%d.lab.example=nxdomain h%d.example=nxdomain h%d=nxdomain", i, i,
                            i, i));
    search(&s, start + MS(12000), NULL, "a.b=nxdomain a.b.eng.example=10.0.0.9");
}

Test(tracker, nodata_moves_glibc_to_the_next_suffix)
{
    exchange(&s, MS(0), "db.eng.example", NODATA);
    exchange(&s, MS(1), "db.example", ANSWER);
    exchange(&s, MS(3000), "mail.eng.example", NODATA);
    exchange(&s, MS(3001), "mail.example", ANSWER);
    assert_text(story_lookups(&s), "db: db.eng.example db.example; mail: mail.eng.example mail.example");
}

Test(tracker, address_types_together_are_one_lookup)
{
    exchange(&s, MS(0), "www.example", ANSWER);
    exchange(&s, MS(0.02), "www.example", NODATA, .type = TYPE_AAAA);
    exchange(&s, MS(0.04), "www.example", NODATA, .type = TYPE_HTTPS);
    exchange(&s, MS(5), "www.example", NODATA, .type = TYPE_TXT);
    assert_text(story_lookups(&s), "www.example: www.example; www.example: www.example");
}

Test(tracker, one_name_asked_twice_at_once_is_two_lookups)
{
    for (uint16_t port = 5000; port < 5002; port++) {
        exchange(&s, port - 5000, "www.example", ANSWER, .port = port);
        exchange(&s, port - 4990, "www.example", NODATA, .port = port, .type = TYPE_AAAA);
    }
    assert_text(story_lookups(&s), "www.example: www.example; www.example: www.example");
}

Test(tracker, retries_are_no_new_lookups)
{
    exchange(&s, MS(0), "same-id.example", SILENCE, .id = 7);
    exchange(&s, MS(5000), "same-id.example", ANSWER, .id = 7);
    exchange(&s, MS(10000), "new-id.example", SILENCE);
    exchange(&s, MS(11000), "new-id.example", ANSWER);
    exchange(&s, MS(20000), "tcp.example", NODATA, .flags = FLAG_TRUNCATED);
    exchange(&s, MS(20001), "tcp.example", ANSWER);
    assert_text(story_lookups(&s),
                "same-id.example: same-id.example; new-id.example: new-id.example; tcp.example: tcp.example");
    cr_assert_eq(facts_total(&s.facts, COUNTER_QUERIES), 6);
    cr_assert_eq(facts_total(&s.facts, COUNTER_UNANSWERED), 1);
}

Test(tracker, servfail_and_silence_in_mid_chain)
{
    teach_glibc(0);
    search(&s, LATER, NULL, "db.eng.example=servfail db.eng.example=servfail db.lab.example=10.0.0.7");
    exchange(&s, 2 * LATER, "web.eng.example", SILENCE, .id = 9);
    exchange(&s, 2 * LATER + MS(5000), "web.eng.example", SILENCE, .id = 9);
    exchange(&s, 2 * LATER + MS(10000), "web", NXDOMAIN);
    assert_text(story_lookups_since(&s, LATER), "db: db.eng.example db.lab.example; web: web.eng.example web");
    assert_text(story_profiles(&s), "eng.example lab.example example ndots 1 pre/post");
}

Test(tracker, a_response_may_come_before_its_query_or_without_it)
{
    exchange(&s, MS(1), "early.example", ANSWER, .latency = -50);
    exchange(&s, MS(10), "lost.example", ANSWER, .unasked = true);
    exchange(&s, MS(20), "late.example", SERVFAIL, .unasked = true);
    assert_text(story_lookups(&s), "early.example: early.example; lost.example: lost.example");
    cr_assert_eq(facts_total(&s.facts, COUNTER_UNASKED), 2);
}

Test(tracker, a_follow_up_for_a_cname_target_is_no_lookup)
{
    exchange(&s, MS(0), "www.example", ANSWER, .alias = "cdn.example");
    exchange(&s, MS(1), "cdn.example", NODATA, .type = TYPE_AAAA);
    exchange(&s, MS(2), "cdn.example", NODATA, .type = TYPE_MX);
    exchange(&s, MS(9000), "cdn.example", ANSWER);
    assert_text(story_lookups(&s), "www.example: www.example; cdn.example: cdn.example");
}

Test(tracker, a_cname_explains_no_query_from_before_its_response)
{
    exchange(&s, MS(0), "www.example", ANSWER, .alias = "cdn.example", .latency = MS(20));
    exchange(&s, MS(10), "cdn.example", NODATA, .type = TYPE_TXT);
    exchange(&s, MS(21), "cdn.example", NODATA, .type = TYPE_MX);
    assert_text(story_lookups(&s), "www.example: www.example; cdn.example: cdn.example");
}

Test(tracker, a_response_finds_its_query_however_late_and_whatever_shares_its_id)
{
    const int64_t latencies[] = {1, MS(100), MS(100) + 1, MS(3000)};

    for (size_t i = 0; i < COUNT_OF(latencies); i++) {
        int64_t start = (int64_t)(i + 1) * MINUTE - MS(50) * (int64_t)(i % 2); /* some span two batches */

        exchange(&s, start, "db.example", ANSWER, .id = 7, .port = 5000, .latency = latencies[i]);
        exchange(&s, start, "gone.example", NXDOMAIN, .id = 7, .port = 5000, .latency = latencies[i] + 1);
    }
    story_play(&s);
    cr_assert(s.facts.chains.count == 2 && facts_total(&s.facts, COUNTER_UNANSWERED) == 0 &&
              facts_total(&s.facts, COUNTER_UNASKED) == 0);
    VECTOR_EACH (row, &s.facts.chains) {
        bool exists = name_equal(facts_name(&s.facts, row->name), NAME_LITERAL("\2db\7example"));

        cr_assert_eq(row->lookups.count, COUNT_OF(latencies));
        cr_assert_eq(facts_shape(&s.facts, row->shape)->steps[0].result, exists ? RESULT_DATA : RESULT_NXDOMAIN);
    }
}

Test(tracker, responses_to_one_id_from_two_ports_keep_their_order)
{
    exchange(&s, MS(0), "db.example", ANSWER, .id = 7, .port = 5000, .latency = MS(20));
    exchange(&s, MS(1), "db.example", NXDOMAIN, .id = 7, .port = 5001, .latency = MS(4));
    story_play(&s);
    cr_assert_eq(s.facts.chains.count, 1);
    cr_assert_eq(facts_shape(&s.facts, s.facts.chains.at->shape)->steps[0].result, RESULT_DATA);
}

Test(tracker, aaaa_walks_on_after_a_has_its_answer)
{
    teach_glibc(0);
    exchange(&s, LATER, "db.eng.example", ANSWER);
    exchange(&s, LATER + 10, "db.eng.example", NODATA, .type = TYPE_AAAA);
    exchange(&s, LATER + MS(1), "db.lab.example", NXDOMAIN, .type = TYPE_AAAA);
    assert_text(story_lookups_since(&s, LATER), "db: db.eng.example db.lab.example");
    cr_assert_eq(story_name(&s, "db")->wrong, 0);
}

Test(tracker, the_profile_settles_a_shared_first_label)
{
    teach_glibc(0);
    exchange(&s, LATER, "db.eng.example", NXDOMAIN);
    exchange(&s, LATER + 150, "db.other.test", ANSWER, .latency = MS(20));
    exchange(&s, LATER + 300, "db.lab.example", ANSWER);
    assert_text(story_lookups_since(&s, LATER), "db: db.eng.example db.lab.example; db.other.test: db.other.test");
}

Test(tracker, one_host_name_in_two_domains_is_no_search)
{
    teach_glibc(0);
    search(&s, LATER, NULL, "www.one.test=nxdomain www.two.test=192.0.2.1");
    search(&s, LATER + MS(100), NULL, "4.3.2.1.one.test=nxdomain 4.3.2.1.two.test=nxdomain");
    assert_text(story_lookups_since(&s, LATER),
                "www.one.test: www.one.test; www.two.test: www.two.test; "
                "4.3.2.1.one.test: 4.3.2.1.one.test; 4.3.2.1.two.test: 4.3.2.1.two.test");
}

Test(tracker, a_first_suffix_that_answers_is_read_as_the_short_name_once_the_list_is_known)
{
    exchange(&s, 0, "db.eng.example", ANSWER);
    teach_glibc(LATER);
    exchange(&s, 2 * LATER, "db.eng.example", ANSWER);
    exchange(&s, 2 * LATER + MS(100), "a.b.eng.example", ANSWER);
    cr_assert(strstr(story_lookups(&s), "db.eng.example: db.eng.example; h0:"));
    assert_text(story_lookups_since(&s, 2 * LATER), "db: db.eng.example; a.b.eng.example: a.b.eng.example");
}

Test(tracker, a_client_that_moves_to_a_slow_link_is_followed)
{
    teach_glibc(0);
    exchange(&s, LATER, "db.eng.example", NXDOMAIN);
    exchange(&s, LATER + MS(300), "db.lab.example", ANSWER);
    assert_text(story_lookups_since(&s, LATER), "db: db.eng.example db.lab.example");
}

Test(tracker, devolution_is_a_longer_list)
{
    for (int i = 0; i < 3; i++)
        search(&s, MS(1000 * i), NULL,
               arena_printf(&s.arena,
                            "h%d.a.b.example.com=nxdomain h%d.b.example.com=nxdomain h%d.example.com=nxdomain", i, i,
                            i));
    assert_text(story_profiles(&s), "a.b.example.com b.example.com example.com ndots 0 always/?");
    for (int i = 0; i < 3; i++)
        cr_assert_eq(story_name(&s, arena_printf(&s.arena, "h%d", i))->lookups, 1);
}

Test(tracker, ndots_is_the_least_that_fits_and_the_unseen_is_not_guessed)
{
    search(&s, MS(0), NULL, "www.a.test.svc.local=nxdomain www.a.test.local=nxdomain www.a.test=192.0.2.1");
    search(&s, MS(1000), NULL, "b.test.svc.local=nxdomain b.test.local=nxdomain b.test=192.0.2.2");
    assert_text(story_profiles(&s), "svc.local local ndots 3 pre/?");
}

Test(tracker, several_libraries_behind_one_address_have_a_profile_each)
{
    teach_glibc(0);
    for (int i = 0; i < 3; i++)
        search(&s, MS(500 + 2000 * i), NULL, arena_printf(&s.arena, "w%d.ad.test=nxdomain w%d.hq.test=nxdomain", i, i));
    assert_text(story_profiles(&s),
                "eng.example lab.example example ndots 1 pre/post; ad.test hq.test ndots 0 always/?");
}

Test(tracker, browser_probes_show_a_list_of_one_suffix)
{
    search(&s, MS(0), NULL, "qzkvbnwx.ad.test=nxdomain");
    search(&s, MS(1), NULL, "hjplmdtrq.ad.test=nxdomain");
    search(&s, MS(2), NULL, "xcvbfgatw.ad.test=nxdomain");
    assert_text(story_profiles(&s), "ad.test ndots 0 always/?");
}

Test(tracker, a_profile_ages_out_when_its_address_changes_hands)
{
    teach_glibc(0);
    for (int i = 0; i < 9; i++)
        search(&s, 3 * HOUR + MS(7000 * i), NULL,
               arena_printf(&s.arena, "w%d.ad.test=nxdomain w%d.hq.test=nxdomain", i, i));
    exchange(&s, 4 * HOUR, "db.eng.example", ANSWER);
    assert_text(story_lookups_since(&s, 4 * HOUR), "db.eng.example: db.eng.example");
    assert_text(story_profiles(&s), "ad.test hq.test ndots 0 always/?");
}

Test(tracker, profiles_carry_over_to_the_next_run)
{
    struct story next = {.profiles = &s.facts};

    teach_glibc(0);
    story_play(&s);
    exchange(&next, HOUR, "db.eng.example", ANSWER);
    assert_text(story_lookups(&next), "db: db.eng.example");
    assert_text(story_profiles(&next), "eng.example lab.example example ndots 1 pre/post");
    story_end(&next);
}

Test(tracker, the_resolver_is_recognised_and_its_own_queries_kept_apart)
{
    exchange(&s, MS(0), "www.example", "192.0.2.1", .latency = MS(30));
    exchange(&s, MS(1), "www.example", "192.0.2.1", .client = "10.0.0.53", .server = "192.0.2.53");
    exchange(&s, MS(2), "example", NODATA, .client = "198.51.100.1", .server = "192.0.2.4", .iterative = true);
    assert_text(story_lookups(&s), "www.example: www.example");
    cr_assert_eq(facts_total(&s.facts, COUNTER_QUERIES), 1);
    cr_assert_eq(facts_total(&s.facts, COUNTER_UPSTREAM_QUERIES), 2);
}

Test(tracker, a_stated_resolver_is_upstream_from_its_first_packet)
{
    story_set(&s, "resolver", "10.0.0.53");
    exchange(&s, MS(0), "first.example", "192.0.2.1", .client = "10.0.0.53", .server = "192.0.2.53");
    exchange(&s, MS(1), "www.example", "192.0.2.1");
    assert_text(story_lookups(&s), "www.example: www.example");
}

Test(tracker, a_second_list_is_learned_under_a_sensors_short_patience)
{
    s.patience = 5 * SECOND;
    teach_glibc(0);
    for (int i = 0; i < 8; i++)
        search(&s, LATER + MS(500 * i), NULL,
               arena_printf(&s.arena, "n%d.one.example=nxdomain n%d.two.example=10.0.0.1", i, i));
    /* Later traffic moves the clock, as a live source does. */
    for (int i = 0; i < 30; i++)
        exchange(&s, LATER + MS(4000 + 1000 * i), "www.example", ANSWER);
    story_lookups(&s);
    cr_assert_eq(facts_total(&s.facts, COUNTER_LOOKUPS), 6 + 8 + 30);
}

Test(tracker, names_of_every_size_that_differ_in_their_last_byte_stay_apart)
{
    const char *wanted = "";

    for (int size = 3; size <= 253; size++) {
        char name[254] = {0};

        for (int i = 0; i < size; i++)
            name[i] = i % 50 == 1 + size % 40 && i < size - 2 ? '.' : '5';
        name[size - 2] = name[size - 3] == '.' ? '5' : '.';
        for (int twin = 0; twin < 2; twin++) {
            name[size - 1] = (char)('a' + twin);
            exchange(&s, MS(10 * size + twin), name, ANSWER, .id = 1, .port = 2000);
            wanted = arena_printf(&s.arena, "%s%s%s: %s", wanted, *wanted ? "; " : "", name, name);
        }
    }
    assert_text(story_lookups(&s), wanted);
}

Test(tracker, a_new_site_reaches_the_batcher_with_its_next_message)
{
    struct site *site = site_create();
    struct batcher *batcher = batcher_create(site, false);
    struct event_batch *batch = memory_aligned(sizeof *batch);
    struct name_buffer qname = {0};

    exchange(&s, 0, "www.example", SILENCE);
    s.messages.at->qname = name_store(&qname, s.messages.at->qname);
    event_batch_empty(batch);
    cr_assert(batcher_add(batcher, batch, s.messages.at));
    VECTOR_ADD(&site->resolvers)->address = s.messages.at->source;
    batcher_set_site(batcher, site);
    site_destroy(site);
    cr_assert(batcher_add(batcher, batch, s.messages.at));
    cr_assert_eq(batch->counts.client[0], 1);
    cr_assert_eq(batch->counts.upstream[0], 1);
    batcher_destroy(batcher);
    free(batch);
}
