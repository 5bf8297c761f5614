/* What is a search and what is not, and the kinds of client. */
#include "tests/analysis/story.h"

STORY_SUITE(searches);

static size_t count_searches(void)
{
    size_t count = 0;

    story_play(&s);
    VECTOR_EACH (row, &s.facts.chains)
        count += facts_shape(&s.facts, row->shape)->count > 1 ? row->lookups.count : 0;
    return count;
}

static void assert_no_search(void)
{
    cr_assert_eq(count_searches(), 0, "%s", story_lookups(&s));
    assert_text(story_profiles(&s), "");
}

Test(searches, a_domain_under_one_blocklist_after_another_is_none)
{
    REPEAT(20, 0, search, NULL, "mail#.com.dbl.one.org=nxdomain mail#.com.multi.two.org=nxdomain mail#.com=192.0.2.#");
    SAY(30, "spam.com.dbl.one.org=nxdomain spam.com.multi.two.org=127.0.0.64");
    SAY(31, "ham.com=192.0.2.99");
    assert_no_search();
    assert_text(story_findings(&s, SEVERITY_INFO), "");
}

Test(searches, a_name_of_single_letters_is_no_address)
{
    REPEAT(3, 0, search, NULL, "h#.eng.acme.com=nxdomain h#.acme.com=nxdomain h#=nxdomain");
    SAY(30, "a.b.c.d=nxdomain a.b.c.d.eng.acme.com=nxdomain a.b.c.d.acme.com=nxdomain");
    SAY(40, "m.eng.acme.com=nxdomain m.acme.com=10.0.0.7");
    story_play(&s);
    cr_assert_eq(s.facts.chains.count, 5, "%s", story_lookups(&s));
}

Test(searches, an_applications_fallback_domain_is_none_however_often_it_repeats)
{
    for (int round = 0; round < 5; round++)
        REPEAT(6, 100 * round, search_paired, NULL, "api#.old.com=nxdomain@com api#.new.net=192.0.2.#");
    assert_no_search();
}

Test(searches, nor_is_a_fallback_from_the_sites_own_zone_where_other_names_go_another_way)
{
    REPEAT(3, 0, search, NULL, "h#.corp.acme.com=nxdomain!@corp.acme.com h#=nxdomain");
    for (int round = 1; round < 4; round++)
        REPEAT(2, 100 * round, search, NULL, "api#.corp.acme.com=nxdomain!@corp.acme.com api#.vendor.net=192.0.2.#");
    cr_assert_eq(count_searches(), 3);
    assert_text(story_profiles(&s), "corp.acme.com ndots 1 pre/never");
}

Test(searches, the_target_of_a_cname_is_no_candidate)
{
    for (int i = 0; i < 4; i++) {
        const char *target = numbered(&s, "www.s#.com.cdn.edge.net", i);

        exchange(&s, i * MINUTE, numbered(&s, "www.s#.com", i), NODATA, .type = TYPE_AAAA, .alias = target);
        exchange(&s, i * MINUTE + MS(1), target, NODATA, .type = TYPE_AAAA);
    }
    assert_no_search();
}

Test(searches, service_discovery_under_each_suffix_is_none_even_along_a_known_list)
{
    const char *const domains[] = {"a.example", "b.example", "0.0.0.10.in-addr.arpa"};

    REPEAT(3, 0, search, NULL, "h#.a.example=nxdomain! h#.b.example=10.0.0.#!");
    for (int i = 0; i < 9; i++)
        exchange(&s, MINUTE + i / 3 * HOUR + MS(i % 3), arena_printf(&s.arena, "lb._dns-sd._udp.%s", domains[i % 3]),
                 NXDOMAIN, .type = TYPE_PTR);
    cr_assert_eq(count_searches(), 3);
    assert_text(story_profiles(&s), "a.example b.example apple ndots 0 ?/?");
}

Test(searches, names_sent_together_are_none)
{
    for (int i = 0; i < 6; i++) {
        exchange(&s, i * SECOND, numbered(&s, "h#.a.lan", i), NXDOMAIN, .latency = MS(9));
        exchange(&s, i * SECOND + 50, numbered(&s, "h#.b.lan", i), NXDOMAIN, .latency = MS(9));
    }
    assert_no_search();
}

Test(searches, refused_pairs_are_none)
{
    for (int i = 0; i < 12; i++)
        exchange(&s, i / 2 * SECOND + MS(i % 2), numbered(&s, i % 2 ? "h#.b.lan" : "h#.a.lan", i / 2), NODATA,
                 .flags = RCODE_REFUSED);
    assert_no_search();
}

Test(searches, a_forwarders_unrelated_www_names_are_none)
{
    for (int i = 0; i < 2000; i++)
        exchange(&s, MS(10 * i), numbered(&s, "www.site#.com", i), i % 7 < 2 ? NXDOMAIN : "192.0.2.1",
                 .latency = MS(i % 9));
    assert_no_search();
    cr_assert_eq(s.report.totals.lookups, 2000);
}

Test(searches, a_step_follows_a_time_out_under_a_list_not_seen_before)
{
    for (int i = 0; i < 2; i++) {
        exchange(&s, i * MINUTE, numbered(&s, "h#.dead.acme.com", i), SILENCE, .id = 700);
        exchange(&s, i * MINUTE + MS(5000), numbered(&s, "h#.dead.acme.com", i), SILENCE, .id = 700);
        exchange(&s, i * MINUTE + MS(10002), numbered(&s, "h#.corp.acme.com", i), ANSWER);
    }
    story_set(&s, "local", "dead.acme.com");
    assert_text(story_lookups(&s), "h0: h0.dead.acme.com h0.corp.acme.com; h1: h1.dead.acme.com h1.corp.acme.com");
    cr_assert_eq(s.facts.chains.at->slow_time, MS(10002));
}

Test(searches, a_program_that_starts_over_after_a_time_out_makes_a_second_lookup)
{
    story_set(&s, "search", "a.lan,b.lan");
    search_paired(&s, 0, NULL, "db.a.lan=nxdomain db.b.lan=silence");
    search_paired(&s, MS(2000), NULL, "db.a.lan=nxdomain db.b.lan=silence");
    assert_text(story_lookups(&s), "db: db.a.lan db.b.lan; db: db.a.lan db.b.lan");
}

Test(searches, with_a_dead_resolver_two_lookups_are_not_joined_backwards)
{
    /* The capture begins with the last try of one lookup. */
    exchange(&s, 0, "db", SILENCE);
    exchange(&s, MS(5000), "db.corp.example", SILENCE);
    exchange(&s, MS(30000), "web.corp.example", SILENCE);
    exchange(&s, MS(35000), "web", SILENCE);
    cr_assert_null(strstr(story_lookups(&s), "db: db db.corp"), "%s", story_lookups(&s));
    cr_assert(strstr(story_lookups(&s), "web: web.corp.example web"));
}

Test(searches, wpad_alone_shows_the_one_suffix_by_which_short_names_live)
{
    SAY(0, "wpad.home.lan=nxdomain");
    SAY(60, "nas.home.lan=10.0.0.9");
    assert_text(story_lookups(&s), "wpad: wpad.home.lan; nas: nas.home.lan");
    assert_text(story_profiles(&s), "home.lan ndots 0 ?/?");
}

Test(searches, a_list_that_another_client_has_shown_needs_only_one_walk)
{
    search(&s, 0, "10.0.0.9", "wpad.one.com=nxdomain wpad.two.com=nxdomain");
    REPEAT(40, 60, search, "10.0.0.9", "www.site#.org=192.0.2.1");
    SAY(200, "db.one.com=nxdomain db.two.com=192.0.2.7");
    assert_text(story_lookups_since(&s, 200 * SECOND), "db: db.one.com db.two.com");
}

Test(searches, a_walk_is_taught_though_the_network_then_falls_quiet)
{
    SAY(0, "wpad.one.com=nxdomain wpad.two.com=nxdomain");
    SAY(3000, "www.site.org=192.0.2.1");
    SAY(3001, "www.site.org=192.0.2.1");
    cr_assert_eq(count_searches(), 1);
}

static void nslookup(int64_t time, const char *name)
{
    const char *const suffixes[] = {".ad.acme.com.au", ".acme.com.au", ".com.au", ""};

    for (uint16_t i = 0; i < 4; i++)
        exchange(&s, time + MS(i), arena_printf(&s.arena, "%s%s", name, suffixes[i]), i < 3 ? NXDOMAIN : "192.0.2.1",
                 .id = (uint16_t)(2 + i));
}

Test(searches, nslookup_puts_suffixes_first_and_has_no_ndots)
{
    nslookup(0, "www.one.com");
    nslookup(MINUTE, "www.two.com");
    assert_text(story_profiles(&s), "ad.acme.com.au acme.com.au com.au nslookup devolution ndots 0 ?/pre");
    assert_text(story_findings(&s, SEVERITY_LOW), "high third-party-suffix com.au");
    cr_assert(strstr(s.report.findings.at->because, "devolution"));
    cr_assert(strstr(story_fixes(&s), "stop-devolution com.au") && !strstr(story_fixes(&s), "ndots") &&
              !strstr(story_fixes(&s), "register"));
}

Test(searches, beside_the_systems_own_lookups_it_leaves_windows_as_it_is)
{
    nslookup(0, "www.one.com");
    REPEAT(2, 60, search, NULL, "h#.ad.acme.com.au=nxdomain h#.acme.com.au=nxdomain h#.com.au=nxdomain");
    assert_text(story_profiles(&s), "ad.acme.com.au acme.com.au com.au windows devolution ndots 0 always/?");
}

Test(searches, glibc_musl_a_pod_and_a_forwarder_are_told_apart)
{
    const char *const stories[][2] = {
        {"h#.a.lan=nodata h#.b.lan=nxdomain h#=nxdomain", "a.lan b.lan glibc ndots 1 pre/?"},
        {"h#.a.lan=nxdomain h#.b.lan=nodata", "a.lan b.lan musl ndots 0 ?/?"},
        {"x#.com.ns.svc.k8s=nxdomain x#.com.svc.k8s=nxdomain x#.com.k8s=nxdomain x#.com=192.0.2.1",
         "ns.svc.k8s svc.k8s k8s pod ndots 2 pre/?"}};

    for (size_t i = 0; i < COUNT_OF(stories); i++) {
        story_set(&s, "search", "a.lan,b.lan");
        REPEAT(3, 0, search_paired, NULL, stories[i][0]);
        assert_text(story_profiles(&s), stories[i][1]);
        story_end(&s);
    }
    for (int i = 0; i < 4; i++)
        exchange(&s, i * MINUTE, i % 2 ? "b._dns-sd._udp.a.lan" : "_ldap._tcp.dc._msdcs.a.lan", NXDOMAIN,
                 .type = i % 2 ? TYPE_PTR : TYPE_SRV);
    SAY(300, "wpad.a.lan=nxdomain");
    assert_text(story_profiles(&s), "a.lan forwarder ndots 0 ?/?");
}

Test(searches, three_ordinary_hosts_at_once_are_not_a_browsers_labels)
{
    search(&s, MS(0), NULL, "sqlprod.acme.com=nxdomain");
    search(&s, MS(1), NULL, "printserver.acme.com=nxdomain");
    search(&s, MS(2), NULL, "helpdesk.acme.com=nxdomain");
    assert_no_search();
    story_end(&s);
    search(&s, MS(0), NULL, "intranet.corp.internal=nxdomain intranet=nxdomain");
    search(&s, MS(2), NULL, "printer.corp.internal=nxdomain printer=nxdomain");
    search(&s, MS(4), NULL, "timesheet.corp.internal=nxdomain timesheet=nxdomain");
    cr_assert_eq(story_report(&s)->totals.leaking_names, 3);
}

Test(searches, a_browsers_labels_do_not_leak_when_they_are_slow_or_asked_again)
{
    const char *const labels[] = {"qzkvbnwx", "hjplmdtrqa", "xcvbfgatw"};

    for (int i = 0; i < 9; i++)
        search(&s, i / 3 * MS(6000) + i % 3 * MS(900), NULL,
               arena_printf(&s.arena, "%s.corp.internal=nxdomain %s=nxdomain", labels[i % 3], labels[i % 3]));
    assert_text(story_findings(&s, SEVERITY_INFO), "");
    cr_assert(s.report.totals.lookups == 9 && s.report.totals.leaking_names == 0);
}

Test(searches, ties_teach_no_order_and_what_was_denied_came_first)
{
    exchange(&s, 0, "gone.b.lan", NXDOMAIN, .latency = 1);
    exchange(&s, 0, "gone", NXDOMAIN, .latency = 1);
    exchange(&s, 0, "gone.a.lan", NXDOMAIN, .latency = 1);
    for (int i = 1; i < 4; i++) {
        exchange(&s, i * SECOND, numbered(&s, "h#.b.lan", i), ANSWER, .latency = 1);
        exchange(&s, i * SECOND, numbered(&s, "h#.a.lan", i), NXDOMAIN, .latency = 1);
    }
    /* On such a clock a response has its query's time too. */
    VECTOR_EACH (message, &s.messages)
        message->time -= message->time % MILLISECOND;
    assert_text(
        story_lookups(&s),
        "gone: gone.a.lan gone.b.lan gone; h1: h1.a.lan h1.b.lan; h2: h2.a.lan h2.b.lan; h3: h3.a.lan h3.b.lan");
    cr_assert_eq(story_report(&s)->groups.count, 1);
}
