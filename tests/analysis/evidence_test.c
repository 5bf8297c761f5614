/* Each row of evidence for a wrong answer, and what resembles it; failing suffixes; and the verdict. */
#include "reports/mutes.h"
#include "tests/analysis/story.h"

STORY_SUITE(evidence);

#define ALARMS story_findings(&s, SEVERITY_MEDIUM)

static void describe(const char *search_list)
{
    story_set(&s, "local", "corp.acme.com");
    story_set(&s, "local", "eng.acme.com");
    story_set(&s, "owned", "acme.com");
    story_set(&s, "search", search_list);
}

Test(evidence, a_move_across_the_border_is_wrong_whoever_owns_the_name)
{
    describe("acme.com,corp.acme.com");
    SAY(0, "files.acme.com=nxdomain files.corp.acme.com=10.0.0.7");
    SAY(60, "files.acme.com=192.0.2.9");
    assert_text(ALARMS, "critical active-collision files");
    assert_text(s.report.findings.at->because,
                "files used to reach files.corp.acme.com inside the site, and now stops at "
                "files.acme.com, which gets 192.0.2.9 outside");
}

Test(evidence, so_is_a_public_name_that_a_local_one_now_catches)
{
    describe("corp.acme.com");
    search_paired(&s, 0, NULL, "shop.io.corp.acme.com=nxdomain shop.io=192.0.2.9");
    search_paired(&s, MINUTE, NULL, "shop.io.corp.acme.com=10.0.0.7");
    assert_text(ALARMS, "critical active-collision shop.io");
    assert_text(story_fix(&s, "use-full-name", "shop.io")->title, "use shop.io. for shop.io");
}

Test(evidence, but_not_a_move_between_the_sites_zones_even_to_a_public_address)
{
    describe("eng.acme.com,corp.acme.com");
    REPEAT(2, 0, search, NULL, "h#.eng.acme.com=nxdomain h#.corp.acme.com=10.0.0.#");
    SAY(60, "h0.eng.acme.com=10.0.1.1");
    SAY(61, "h1.eng.acme.com=192.0.2.1");
    assert_text(ALARMS, "");
}

Test(evidence, a_later_host_that_rests_on_ownership_alone_is_unverified_until_that_is_stated)
{
    const char *const owned[] = {NULL, "acme.com", "partner.com"};
    const char *const wanted[] = {"high active-collision git",
                                  "critical active-collision git; high third-party-suffix partner.com",
                                  "high third-party-suffix corp.acme.com"};

    for (int i = 0; i < 3; i++) {
        if (owned[i])
            story_set(&s, "owned", owned[i]);
        REPEAT(2, 0, search, NULL, "h#.partner.com=nxdomain@partner.com h#.corp.acme.com=10.0.0.#!@corp.acme.com");
        search(&s, MINUTE, "10.0.0.3", "git.corp.acme.com=10.0.0.9!");
        SAY(90, "git.partner.com=192.0.2.1");
        assert_text(ALARMS, wanted[i]);
        if (!i)
            assert_text(s.report.findings.at->verify, "--owned partner.com");
        story_end(&s);
    }
}

Test(evidence, twins_under_the_sites_domain_are_meant_until_three_share_an_answer)
{
    for (int twins = 2; twins < 4; twins++) {
        describe("acme.com,corp.acme.com");
        REPEAT(twins, 0, search, "10.0.0.3", "h#.corp.acme.com=10.0.0.#");
        REPEAT(twins, 60, search, NULL, "h#.acme.com=192.0.2.1");
        assert_text(ALARMS, twins == 2 ? "" : "high wildcard-capture acme.com");
        story_end(&s);
    }
}

Test(evidence, one_public_name_under_a_suffix_is_enough_but_a_private_one_is_none)
{
    describe("corp.acme.com");
    SAY(0, "db.prod.corp.acme.com=10.0.0.7");
    SAY(1, "sw1.net.corp.acme.com=10.0.0.8");
    SAY(2, "www.acme.com.corp.acme.com=10.0.0.9");
    SAY(3, "www.one.com.proxy.library.org=192.0.2.1");
    browse(&s, NULL);
    assert_text(ALARMS, "");
    story_end(&s);
    describe("corp.acme.com");
    SAY(0, "api.github.com.corp.acme.com=10.0.0.7");
    assert_text(ALARMS, "critical active-collision api.github.com");
}

Test(evidence, a_browsers_labels_with_one_answer_show_a_wildcard)
{
    search(&s, MS(0), NULL, "qzkvbnwx.router.box=192.0.2.1");
    search(&s, MS(1), NULL, "hjplmdtrqa.router.box=192.0.2.1");
    search(&s, MS(2), NULL, "xcvbfgatw.router.box=192.0.2.1");
    assert_text(ALARMS, "high wildcard-capture router.box");
}

Test(evidence, a_bare_label_and_a_denied_tld_cannot_have_an_address_but_a_new_tld_can)
{
    SAY(0, "intranet=192.0.2.1");
    SAY(1, "old.corp9=nxdomain@.");
    SAY(2, "db.corp9=192.0.2.2");
    SAY(3, "www.brand9=192.0.2.3");
    SAY(4, "router=10.0.0.1");
    assert_text(ALARMS, "critical active-collision db.corp9; critical active-collision intranet");
}

Test(evidence, five_names_that_share_a_new_outside_address_are_one_wildcard)
{
    story_set(&s, "search", "router.box");
    REPEAT(2, 0, search, NULL, "h#.router.box=nxdomain@box");
    REPEAT(5, 600, search, NULL, "h#.router.box=192.0.2.1");
    assert_text(ALARMS, "high wildcard-capture router.box");
    cr_assert_eq(s.report.findings.at->names, 5);
}

Test(evidence, but_not_hosts_behind_one_balancer_where_others_are_still_denied)
{
    story_set(&s, "search", "acme.com");
    REPEAT(3, 0, search, NULL, "h#.acme.com=nxdomain@acme.com");
    REPEAT(3, 600, search, NULL, "h#.acme.com=192.0.2.1");
    SAY(700, "typo.acme.com=nxdomain@acme.com");
    assert_text(ALARMS, "");
}

Test(evidence, wpad_from_outside_is_wrong_unless_its_suffix_is_owned)
{
    SAY(0, "wpad.acme.ad=nxdomain! wpad.ad=192.0.2.1");
    assert_text(ALARMS, "critical active-collision wpad; high third-party-suffix ad");
    story_end(&s);
    SAY(0, "wpad.acme.com=192.0.2.1");
    assert_text(ALARMS, "high active-collision wpad");
    story_end(&s);
    story_set(&s, "owned", "acme.com");
    SAY(0, "wpad.acme.com=192.0.2.1");
    assert_text(story_findings(&s, SEVERITY_INFO), "");
}

static bool is_muted_by(int mutes)
{
    for (int i = 0; i < mutes; i++)
        *VECTOR_ADD(&s.site->mutes) =
            (struct site_mute){"controlled-interruption", numbered(&s, "m#.project.dev", i), "known", INT64_MAX, {0}};
    mutes_apply(&s.report, s.site, 0);
    return s.report.findings.at->muted;
}

Test(evidence, names_under_one_interrupted_tld_are_one_finding_that_their_mutes_still_hold)
{
    REPEAT(3, 0, search, NULL, "m#.project.dev=127.0.53.53");
    assert_text(ALARMS, "critical controlled-interruption project.dev");
    assert_text(story_fixes(&s), "serve-locally project.dev");
    cr_assert(!is_muted_by(2) && is_muted_by(3));
}

Test(evidence, a_name_that_got_a_wrong_answer_ranks_first_whatever_its_risk)
{
    describe("acme.com,corp.acme.com");
    SAY(0, "files.acme.com=nxdomain files.corp.acme.com=10.0.0.7");
    SAY(60, "files.acme.com=192.0.2.9");
    REPEAT(9, 70, search, NULL, "db.prod=nxdomain@prod db.prod.acme.com=nxdomain db.prod.corp.acme.com=10.0.0.8");

    const struct report_name *names = story_report(&s)->names.at;

    assert_text(names[0].name, "files");
    cr_assert(names[0].risk < names[1].risk);
}

#define POD "x#.com.ns.svc.cluster.local=nxdomain! x#.com.svc.cluster.local=nxdomain! x#.com.cluster.local=nxdomain! "

Test(evidence, empty_answers_are_a_failure_only_where_they_end_lookups)
{
    story_set(&s, "owned", "acme.com");
    REPEAT(3, 0, search_paired, NULL, POD "x#.com.acme.com=nodata x#.com=192.0.2.1");
    assert_text(ALARMS, "");
    story_end(&s);
    story_set(&s, "owned", "acme.com");
    REPEAT(3, 0, search_paired, NULL, POD "x#.com.acme.com=nodata");
    assert_text(ALARMS, "high failing-suffix acme.com");
    assert_text(story_verdict(&s), "exposed: 3 lookups failed at a search suffix; no wrong answer was seen.");
    cr_assert_eq(story_fix(&s, "drop-suffix", "acme.com")->failures_ended, 3);
    cr_assert_null(strstr(story_fixes(&s), "cluster.local"));
}

static void wait_at(const char *suffix, int count, int64_t start)
{
    for (int i = 0; i < count; i++) {
        exchange(&s, start + i * MINUTE, arena_printf(&s.arena, "h%d.%s", i, suffix), SERVFAIL, .latency = MS(2000));
        exchange(&s, start + i * MINUTE + MS(2001), numbered(&s, "h#.eng.acme.com", i), NXDOMAIN, .latency = MS(30));
        exchange(&s, start + i * MINUTE + MS(2032), numbered(&s, "h#.corp.acme.com", i), ANSWER);
    }
}

Test(evidence, a_suffix_that_holds_searches_up_is_credited_with_its_own_waiting_and_no_other_is)
{
    describe("old.acme.com,eng.acme.com,corp.acme.com");
    wait_at("old.acme.com", 60, 0);
    assert_text(ALARMS, "medium failing-suffix old.acme.com");
    cr_assert_eq(s.report.findings.at->waited, 60 * MS(2001));
    cr_assert_eq(story_fix(&s, "drop-suffix", "old.acme.com")->time_saved, 60 * MS(2001));
    assert_text(s.report.fixes.at->name, "old.acme.com");
}

Test(evidence, one_failing_name_is_not_the_suffixs_and_an_outage_is_nobodys)
{
    describe("old.acme.com,eng.acme.com,corp.acme.com");
    wait_at("old.acme.com", 1, 0);
    assert_text(ALARMS, "");
    story_end(&s);
    describe("eng.acme.com,corp.acme.com");
    REPEAT(20, 0, search, NULL, "h#.eng.acme.com=servfail");
    REPEAT(40, 30, search, NULL, "www.site#.com=servfail");
    SAY(99, "www.one.com=192.0.2.1");
    assert_text(story_verdict(&s), "incomplete: No verdict: only 1 of 61 lookups got an answer, and 60 failed.");
}

Test(evidence, a_resolver_that_is_down_for_a_while_is_no_failing_suffix)
{
    describe("corp.acme.com");
    browse(&s, NULL);
    for (int i = 0; i < 8; i++)
        exchange(&s, i * SECOND, numbered(&s, "h#.corp.acme.com", i % 4), SILENCE, .id = (uint16_t)(700 + i % 4));
    REPEAT(4, 600, search, NULL, "h#.corp.acme.com=10.0.0.#");
    assert_text(ALARMS, "");
}

Test(evidence, nor_are_the_queries_that_are_in_flight_when_a_capture_ends)
{
    describe("corp.acme.com");
    REPEAT(4, 0, search, NULL, "h#.corp.acme.com=10.0.0.#");
    for (int i = 0; i < 4; i++)
        search(&s, MINUTE + MS(i), NULL, numbered(&s, "h#.corp.acme.com=silence", i));
    SAY(60, "www.one.com=192.0.2.1");
    assert_text(ALARMS, "");
}

Test(evidence, a_suffix_that_drops_one_type_holds_searches_up)
{
    describe("eng.acme.com,corp.acme.com");
    for (int i = 0; i < 3; i++) {
        exchange(&s, i * MINUTE, numbered(&s, "h#.eng.acme.com", i), NXDOMAIN);
        exchange(&s, i * MINUTE + 10, numbered(&s, "h#.eng.acme.com", i), SILENCE, .type = TYPE_AAAA);
        search_paired(&s, i * MINUTE + MS(5001), NULL, numbered(&s, "h#.corp.acme.com=10.0.0.#", i));
    }
    assert_text(ALARMS, "medium failing-suffix eng.acme.com");
    cr_assert_eq(story_fix(&s, "drop-suffix", "eng.acme.com")->failures_ended, 0);
}

Test(evidence, one_type_that_walks_on_to_a_stranger_is_a_wrong_answer)
{
    describe("corp.acme.com,router.box");
    exchange(&s, 0, "db.corp.acme.com", ANSWER);
    exchange(&s, 10, "db.corp.acme.com", NODATA, .type = TYPE_AAAA);
    exchange(&s, MS(1), "db.router.box", "2001:db8::1", .type = TYPE_AAAA);
    assert_text(ALARMS, "critical active-collision db; high third-party-suffix router.box");
    assert_text(s.report.findings.at->advice, "Use the full name db.corp.acme.com.");
}

Test(evidence, hosts_that_the_resolver_held_and_now_fetches_from_outside_are_captured)
{
    REPEAT(3, 0, search_paired, NULL, "h#.router.box=10.0.0.#!@router.box");
    SAY(9, "wpad.router.box=nxdomain!@router.box");
    REPEAT(3, 600, search, NULL, "h#.router.box=192.0.2.1");
    SAY(700, "wpad.router.box=192.0.2.1");
    assert_text(ALARMS, "critical wildcard-capture router.box");
}

Test(evidence, a_blocklist_that_is_asked_after_a_dead_domain_is_no_suffix)
{
    story_set(&s, "owned", "acme.com");
    REPEAT(3, 0, search_paired, NULL, "dead#.com=nxdomain dead#.com.dbl.lists.org=nxdomain");
    REPEAT(3, 9, search_paired, NULL, "spam#.com=nxdomain spam#.com.dbl.lists.org=127.0.1.2");
    SAY(20, "spam.com.dbl.lists.org=127.0.1.2");
    assert_text(story_findings(&s, SEVERITY_INFO), "");
    cr_assert(!s.report.groups.count && !s.report.totals.leaking_names);
}

Test(evidence, a_foreign_suffix_that_is_served_empty_is_cured_but_for_clients_that_leave)
{
    describe("router.box");
    story_set(&s, "local", "router.box");
    SAY(0, "wpad.router.box=nxdomain!@router.box");
    assert_text(story_findings(&s, SEVERITY_INFO), "low third-party-suffix router.box");
    assert_text(story_fixes(&s), "drop-suffix router.box");
}

Test(evidence, a_storm_of_one_question_between_two_servers_is_a_loop)
{
    SAY(0, "www.one.com=192.0.2.1");
    for (int i = 0; i < 60; i++)
        exchange(&s, SECOND + MS(i), "nas.home.arpa", SILENCE, .client = i % 2 ? "10.0.0.1" : "10.0.0.53",
                 .server = i % 2 ? "10.0.0.53" : "10.0.0.1");
    assert_text(ALARMS, "medium forwarding-loop 10.0.0.1");
    assert_text(story_fixes(&s), "break-loop 10.0.0.1");
}

Test(evidence, clear_needs_enough_lookups_and_no_open_question_about_names_that_leave)
{
    SAY(0, "www.one.com=192.0.2.1");
    assert_text(story_verdict(&s),
                "incomplete: No verdict: nothing was found, but 1 lookup is too few to judge by; it takes 50.");
    story_end(&s);
    for (int leaves = 0; leaves < 2; leaves++) {
        browse(&s, NULL);
        SAY(0, leaves ? "wpad.isp.net=nxdomain@isp.net" : "wpad.isp.net=nxdomain!@isp.net");
        assert_text(story_verdict(&s), leaves ? "incomplete: No verdict: names under isp.net leave the site, and "
                                                "traffic cannot show whether it is yours."
                                              : "clear: No name got a wrong answer, and none leaks.");
        story_end(&s);
    }
}

Test(evidence, the_headline_says_when_the_trouble_has_ended_and_not_when_it_was_merely_not_seen)
{
    for (int asked_again = 0; asked_again < 2; asked_again++) {
        describe("corp.acme.com");
        SAY(0, "crm.prod=nxdomain crm.prod.corp.acme.com=10.0.0.7");
        SAY(60, "crm.prod=192.0.2.9");
        search(&s, 2 * MINUTE, asked_again ? NULL : "10.0.0.3", "crm.prod=nxdomain! crm.prod.corp.acme.com=10.0.0.7");
        assert_text(story_verdict(&s), asked_again ? "wrong-answers: 1 name got a wrong answer, but that has ended."
                                                   : "wrong-answers: 1 name got a wrong answer.");
        story_end(&s);
    }
}

Test(evidence, lone_candidates_may_break_with_their_suffix)
{
    REPEAT(5, 0, search, NULL, "h#.home.lan=10.0.0.#!");
    SAY(60, "wpad.home.lan=nxdomain! wpad=nxdomain");
    REPEAT(3, 120, search, NULL, "h#.home.lan=10.0.0.#!");
    story_set(&s, "delegate", "lan");

    const struct report_fix *fix = story_fix(&s, "drop-suffix", "home.lan");

    cr_assert(fix->broken == 8 && fix->broken_at_most);
    cr_assert(strstr(story_fixes(&s), "rename-zone home.lan"));
}

Test(evidence, a_lower_ndots_may_break_musl_but_not_glibc)
{
    for (int glibc = 0; glibc < 2; glibc++) {
        REPEAT(3, 0, search_paired, NULL, POD "x#.com=192.0.2.1");
        REPEAT(4, 10, search_paired, NULL,
               glibc ? "db#.app.ns.svc.cluster.local=nodata! db#.app.svc.cluster.local=10.0.0.7!"
                     : "db#.app.ns.svc.cluster.local=nxdomain! db#.app.svc.cluster.local=10.0.0.7!");
        cr_assert_eq(story_fix(&s, "lower-ndots", "ndots:1")->broken, glibc ? 0 : 4);
        story_end(&s);
    }
}

Test(evidence, the_watch_list_counts_the_sites_own_names)
{
    REPEAT(3, 0, search, NULL, "h#.ad.corp=10.0.0.#!@ad.corp");

    const struct report_watch *watch = story_report(&s)->watch.at;

    cr_assert(s.report.watch.count == 1 && watch->wrong == 3 && watch->names == 3);
    assert_text(watch->name, "corp");
}
