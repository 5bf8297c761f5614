#include "tests/analysis/story.h"

STORY_SUITE(findings);

static void own_corp(void)
{
    story_set(&s, "local", "corp.acme.com");
    story_set(&s, "owned", "acme.com");
}

static void resolve_crm_inside(void)
{
    SAY(0, "crm.nexus9=nxdomain crm.nexus9.corp.acme.com=10.0.0.7");
}

Test(findings, controlled_interruption_shows_the_chain_before_and_raises_no_collision)
{
    own_corp();
    resolve_crm_inside();
    SAY(60, "crm.nexus9=127.0.53.53");
    assert_text(story_findings(&s, SEVERITY_INFO), "critical controlled-interruption crm.nexus9");

    const struct report_finding *finding = s.report.findings.at;
    cr_assert_eq(finding->class, CLASS_ACTIVE);
    assert_text(finding->advice, "Use the full name crm.nexus9.corp.acme.com.");
    assert_text(finding->chains.at[0].label, "before");
    cr_assert(finding->chains.at[1].steps.at[0].wrong);
    assert_text(finding->sample_clients.at[0], "10.0.0.2");
    cr_assert_eq(finding->first, STORY_START + 60 * SECOND);
}

Test(findings, a_name_that_used_to_resolve_further_down_is_a_collision_and_the_meant_chain_is_scored)
{
    own_corp();
    resolve_crm_inside();
    SAY(60, "crm.nexus9=192.0.2.9");
    assert_text(story_findings(&s, SEVERITY_INFO), "critical active-collision crm.nexus9");
    cr_assert_float_eq(story_name(&s, "crm.nexus9")->risk, 1, 1e-9);
    cr_assert_eq(story_fix(&s, "use-full-name", "crm.nexus9")->wrong_ended, 1);
}

Test(findings, a_public_name_that_died_is_no_collision)
{
    own_corp();
    SAY(0, "old.acme.com=192.0.2.9");
    SAY(60, "old.acme.com=nxdomain old.acme.com.corp.acme.com=10.0.0.7");
    assert_text(story_findings(&s, SEVERITY_INFO), "");
}

Test(findings, a_later_local_candidate_with_data_makes_a_collision)
{
    own_corp();
    SAY(0, "x.y=nxdomain x.y.corp.acme.com=10.0.0.8");
    SAY(1, "z.y=nxdomain z.y.corp.acme.com=10.0.0.9");
    search(&s, 2 * SECOND, "10.0.0.3", "db.prod.corp.acme.com=10.0.0.7");
    SAY(60, "db.prod=192.0.2.9");
    assert_text(story_findings(&s, SEVERITY_MEDIUM), "critical active-collision db.prod");
}

Test(findings, an_answer_translated_by_nat_is_the_same_host)
{
    own_corp();
    story_set(&s, "map", "10.0.0.0/24=192.0.2.0/24");
    resolve_crm_inside();
    SAY(60, "crm.nexus9=192.0.2.7");
    assert_text(story_findings(&s, SEVERITY_INFO), "");
}

Test(findings, an_owned_wildcard_captures_real_names_once_for_all_of_them)
{
    own_corp();
    SAY(0, "www.one.com.corp.acme.com=nxdomain www.one.com.apps.acme.com=192.0.2.8");
    SAY(1, "two.org.corp.acme.com=nxdomain two.org.apps.acme.com=192.0.2.8");
    SAY(2, "shop.corp.acme.com=nxdomain shop.apps.acme.com=192.0.2.8");
    assert_text(story_findings(&s, SEVERITY_INFO), "high wildcard-capture apps.acme.com");
    cr_assert_eq(s.report.findings.at->names, 2);

    const struct report_fix *fix = story_fix(&s, "drop-suffix", "apps.acme.com");
    cr_assert_eq(fix->wrong_ended, 2);
    cr_assert_eq(fix->broken, 1);
}

Test(findings, a_wildcard_at_the_only_suffix_is_found_though_no_chain_shows_the_list)
{
    SAY(0, "www.one.com.apps.acme.com=192.0.2.8");
    SAY(1, "two.org.apps.acme.com=192.0.2.8");
    SAY(2, "api.three.net.apps.acme.com=192.0.2.8");
    assert_text(story_findings(&s, SEVERITY_LOW), "high wildcard-capture apps.acme.com");
}

Test(findings, one_signature_proves_a_wildcard)
{
    own_corp();
    exchange(&s, 0, "www.typo.com", NXDOMAIN);
    exchange(&s, MS(1), "www.typo.com.apps.acme.com", "192.0.2.8", .wildcard = 3);
    assert_text(story_findings(&s, SEVERITY_INFO), "high wildcard-capture apps.acme.com");
}

Test(findings, unrelated_labels_with_one_answer_show_a_wildcard_that_takes_wpad)
{
    own_corp();
    story_set(&s, "search", "corp.acme.com,apps.acme.com");
    for (int i = 0; i < 8; i++)
        SAY(i, arena_printf(&s.arena, "h%d.corp.acme.com=nxdomain h%d.apps.acme.com=192.0.2.8", i, i));
    SAY(9, "wpad.corp.acme.com=nxdomain wpad.apps.acme.com=192.0.2.8");
    assert_text(story_findings(&s, SEVERITY_INFO), "critical wildcard-capture apps.acme.com");
    cr_assert_eq(s.report.totals.wrong_names, 1);
}

Test(findings, ownership_is_asked_about_until_it_is_stated)
{
    for (int stated = 0; stated < 2; stated++) {
        if (stated)
            story_set(&s, "owned", "acme.com");
        SAY(0, "db.corp.acme.com=nxdomain! db.other.com=10.0.0.7!");
        SAY(1, "web.corp.acme.com=nxdomain! web.other.com=10.0.0.8!");
        assert_text(story_findings(&s, SEVERITY_INFO),
                    stated ? "high third-party-suffix other.com"
                           : "info third-party-suffix corp.acme.com; info third-party-suffix other.com");
        cr_assert_eq(s.report.local_zones.count, 2);
        assert_text(s.report.local_zones.at[0].reason, "authoritative answers");
        cr_assert_float_eq(story_name(&s, "db")->risk, stated ? 0.2 : 0, 1e-9);
        story_end(&s);
    }
}

Test(findings, a_suffix_that_is_free_to_register_gets_that_fix)
{
    own_corp();
    exchange(&s, 0, "db.gone.com", NXDOMAIN, .zone = "com");
    exchange(&s, MS(1), "db.corp.acme.com", NXDOMAIN);
    exchange(&s, MS(2), "db", NXDOMAIN, .zone = ".");
    assert_text(story_findings(&s, SEVERITY_INFO), "high third-party-suffix gone.com; info dotless-leak db");
    cr_assert_float_eq(story_fix(&s, "register-domain", "gone.com")->risk_removed, 1, 1e-6);
    assert_text(s.report.watch.at[0].name, "gone.com");
}

Test(findings, devolution_to_a_public_suffix_cannot_be_owned)
{
    SAY(0, "wpad.acme.co.uk=nxdomain wpad.co.uk=nxdomain wpad=nxdomain");
    cr_assert(strstr(story_findings(&s, SEVERITY_HIGH), "critical third-party-suffix co.uk"));
}

Test(findings, undelegated_tlds_by_suffix_and_by_name)
{
    own_corp();
    SAY(0, "db.hq.lan=nxdomain db=nxdomain");
    SAY(1, "printer.office9=nxdomain");
    SAY(2, "db.hq.lan=nxdomain db=nxdomain");
    assert_text(story_findings(&s, SEVERITY_INFO),
                "medium undelegated-tld hq.lan; low undelegated-tld office9; low dotless-leak db");
    cr_assert_eq(story_fix(&s, "serve-locally", "office9")->leaks_ended, 1);
}

Test(findings, an_answer_in_traffic_outranks_the_tld_list)
{
    SAY(0, "www.brand9=192.0.2.1");
    SAY(1, "typo.brand9=nxdomain");
    assert_text(story_findings(&s, SEVERITY_INFO), "");
}

Test(findings, ordinary_oddities_raise_nothing)
{
    own_corp();
    search(&s, MS(0), NULL, "qzkvbnwx.corp.acme.com=nxdomain qzkvbnwx=nxdomain");
    search(&s, MS(2), NULL, "hjplmdtrq.corp.acme.com=nxdomain hjplmdtrq=nxdomain");
    search(&s, MS(4), NULL, "xcvbfgatw.corp.acme.com=nxdomain xcvbfgatw=nxdomain");
    SAY(1, "www.gogle.com=nxdomain www.gogle.com.corp.acme.com=nxdomain");
    SAY(2, "www.example.con=nxdomain");
    SAY(3, "printer.local=nxdomain");
    exchange(&s, MS(4000), "9.2.0.192.in-addr.arpa", NXDOMAIN, .type = TYPE_PTR);
    exchange(&s, MS(5000), "ads.tracker.com", "0.0.0.0", .marks = MESSAGE_BLOCKED, .flags = FLAG_AUTHORITATIVE);
    exchange(&s, MS(6000), "nothing.signed.com", NODATA, .marks = MESSAGE_NXNAME);
    exchange(&s, MS(7000), "x.one.com.corp.acme.com", "192.0.2.1", .marks = MESSAGE_AUTOPATH, .alias = "x.one.com");
    exchange(&s, MS(7100), "y.two.com.corp.acme.com", "192.0.2.1", .marks = MESSAGE_AUTOPATH, .alias = "y.two.com");
    for (int i = 0; i < 20; i++)
        SAY(10 + i, arena_printf(&s.arena, "blog%d.hosting.com=192.0.2.5", i));
    assert_text(story_findings(&s, SEVERITY_INFO), "");
    cr_assert_eq(s.report.totals.leaking_names + s.report.totals.wrong_names, 0);
}

Test(findings, a_local_name_sent_to_a_public_server_leaks)
{
    own_corp();
    story_set(&s, "resolver", "10.0.0.53");
    exchange(&s, MS(0), "db.corp.acme.com", NXDOMAIN, .latency = MS(20));
    exchange(&s, MS(1), "db.corp.acme.com", NXDOMAIN, .client = "10.0.0.53", .server = "192.0.2.53");
    exchange(&s, MS(50), "web.corp.acme.com", NXDOMAIN, .client = "10.0.0.3", .server = "198.51.100.8");
    exchange(&s, MS(90), "ok.corp.acme.com", ANSWER, .client = "10.0.0.53", .server = "10.0.0.54");
    assert_text(story_findings(&s, SEVERITY_INFO), "medium local-leak corp.acme.com");
    cr_assert_eq(s.report.findings.at->names, 2);
    cr_assert_eq(s.report.findings.at->clients, 2);
}

Test(findings, a_resolver_that_makes_up_answers_is_one_finding)
{
    own_corp();
    resolve_crm_inside();
    SAY(60, "nothere=198.51.100.9");
    SAY(61, "crm.nexus9=198.51.100.9");
    SAY(62, "www.typo.com=198.51.100.9");
    assert_text(story_findings(&s, SEVERITY_MEDIUM), "high nxdomain-rewrite 10.0.0.53");
    cr_assert_eq(s.report.totals.wrong_names, 3);
}

Test(findings, zones_are_inferred_from_private_addresses_and_from_silence_upstream)
{
    exchange(&s, MS(0), "www.one.com", "192.0.2.1", .latency = MS(9));
    exchange(&s, MS(1), "www.one.com", "192.0.2.1", .client = "10.0.0.53", .server = "192.0.2.53");
    SAY(1, "a.inside.com=10.0.0.1");
    SAY(2, "b.inside.com=10.0.0.2");
    SAY(3, "lone.cloud.com=10.0.0.3");
    for (int i = 0; i < 5; i++)
        SAY(4 + i, arena_printf(&s.arena, "h%d.quiet.com=nxdomain h%d=nxdomain", i, i));

    const struct report *report = story_report(&s);
    cr_assert_eq(report->local_zones.count, 2);
    assert_text(report->local_zones.at[0].reason, "private addresses");
    assert_text(report->local_zones.at[1].reason, "names never asked upstream");
}

Test(findings, a_resolver_that_passes_on_the_authoritative_mark_makes_nothing_local)
{
    for (int i = 0; i < 12; i++)
        exchange(&s, MS(i), arena_printf(&s.arena, "www.site%d.com", i), "192.0.2.1", .flags = FLAG_AUTHORITATIVE);
    exchange(&s, MS(99), "typo.site1.com", NXDOMAIN, .flags = FLAG_AUTHORITATIVE, .zone = "site1.com");
    cr_assert_eq(story_report(&s)->local_zones.count, 0);
}

Test(findings, every_setting_of_a_rule_takes_effect)
{
    story_set(&s, "owned", "acme.com");
    story_set(&s, "resolver", "10.0.0.53");
    story_rules(&s, "*.corp.acme.com. local server=10.0.0.54 tag=inside\n"
                    "www.corp.acme.com. public\n"
                    "proxy.vendor.com. expect=negative importance=0.5\n"
                    "*.junk. ignore\n"
                    "never.hit.\n");
    SAY(0, "db.corp.acme.com=10.0.0.7");
    exchange(&s, MS(1), "db.corp.acme.com", ANSWER, .client = "10.0.0.53", .server = "10.0.0.99");
    SAY(1, "www.corp.acme.com=192.0.2.1");
    SAY(2, "proxy.vendor.com=192.0.2.2");
    SAY(3, "a.junk=nxdomain");
    assert_text(story_findings(&s, SEVERITY_MEDIUM),
                "critical active-collision proxy.vendor.com; medium local-leak corp.acme.com");
    cr_assert_null(strstr(story_findings(&s, SEVERITY_INFO), "junk"));
    cr_assert_float_eq(story_name(&s, "db.corp.acme.com")->probability, 0.2, 1e-9);
    cr_assert_eq(story_name(&s, "www.corp.acme.com")->probability, 0);
    cr_assert_float_eq(story_name(&s, "proxy.vendor.com")->risk, 0.5, 1e-9);
    assert_text(s.report.tags.at[0].label, "inside");
    assert_text(s.report.rules.at[4].pattern, "never.hit.");
    cr_assert_eq(s.report.rules.at[4].lookups, 0);
}

Test(findings, open_ends_and_ties_of_rules)
{
    story_rules(&s, "www.boat.com tag=a\n*.fish.org. tag=b\nred.*.org. tag=c\n");
    SAY(0, "www.boat.com.evil.net=192.0.2.1");
    SAY(1, "red.fish.org=192.0.2.2");
    assert_text(story_findings(&s, SEVERITY_INFO), "low rule-tail-match www.boat.com; low rule-ambiguous *.fish.org.");
}

Test(findings, a_what_if_shows_before_and_after)
{
    own_corp();
    story_set(&s, "delegate", "nexus9");
    resolve_crm_inside();
    SAY(1, "www.other.com=192.0.2.1");
    assert_text(story_findings(&s, SEVERITY_INFO), "high active-collision crm.nexus9");
    cr_assert_eq(s.report.findings.at->class, CLASS_POTENTIAL);

    const struct report_what_if *what_if = &s.report.what_if;
    cr_assert(what_if->names == 1 && what_if->clients == 1 && what_if->wrong == 1);
    cr_assert_float_eq(what_if->changes.at->risk_before, 0, 1e-9);
    cr_assert_float_eq(what_if->changes.at->risk_after, 0.5, 1e-9);
    cr_assert_eq(s.report.totals.wrong_names, 0);
}

Test(findings, no_estimate_gives_more_clients_than_lookups)
{
    enum { CLIENTS = 1000 };

    own_corp();
    story_set(&s, "delegate", "nexus9");
    for (int i = 0; i < CLIENTS; i++)
        search(&s, MS(10 * i), arena_printf(&s.arena, "10.5.%d.%d", i / 256, i % 256),
               "crm.nexus9=nxdomain crm.nexus9.corp.acme.com=10.0.0.7");

    const struct report *report = story_report(&s);
    struct sketch sample = sketch_over(s.facts.chains.at->clients.many, SKETCH_SIZE, true);
    cr_assert_gt(sketch_estimate(&sample), CLIENTS, "the test needs a sketch that errs upwards");
    cr_assert_eq(report->totals.clients, CLIENTS);
    cr_assert_eq(story_name(&s, "crm.nexus9")->clients, CLIENTS);
    cr_assert_eq(report->findings.at->clients, CLIENTS);
    cr_assert_eq(story_fix(&s, "use-full-name", "crm.nexus9")->clients, CLIENTS);
    cr_assert_eq(report->what_if.clients, CLIENTS);
    cr_assert_eq(report->what_if.changes.at->clients, CLIENTS);
}

Test(findings, locality_differs_by_client_group)
{
    own_corp();
    story_set(&s, "locality", "10.0.1.0/24=0.5");
    search(&s, 0, "10.0.1.9", "db.corp.acme.com=10.0.0.7");
    SAY(1, "web.corp.acme.com=10.0.0.8");
    cr_assert_float_eq(story_name(&s, "db.corp.acme.com")->probability, 0.5, 1e-9);
    cr_assert_float_eq(story_name(&s, "web.corp.acme.com")->probability, 0.2, 1e-9);
}

static void add_probe(const char *name, enum probe_subject subject, enum state state, int64_t time)
{
    struct probe_fact probe = {
        facts_name_id(&s.facts, NAME(name)), subject, state, 0, STORY_START + time, STORY_START + time};

    *VECTOR_ADD(&s.facts.probes) = probe;
}

Test(findings, a_probe_settles_ownership_and_newer_traffic_outranks_it)
{
    SAY(10, "db.gone.com=nxdomain db=nxdomain");
    SAY(11, "www.brand9=192.0.2.1");
    SAY(12, "typo.brand9=nxdomain");
    story_play(&s);
    add_probe("brand9", PROBE_NAME, STATE_ABSENT, SECOND);
    add_probe("gone.com", PROBE_NAME, STATE_EXISTS, SECOND);
    add_probe("gone.com", PROBE_NAME, STATE_ABSENT, HOUR);
    assert_text(story_findings(&s, SEVERITY_LOW), "high third-party-suffix gone.com");
    assert_text(s.report.public_changes.at->title, "gone.com has lapsed");
}

Test(findings, ndots_5_has_a_cost_in_queries_and_in_waiting)
{
    for (int i = 0; i < 4; i++)
        SAY(i, arena_printf(&s.arena,
                            "api.site%d.com.svc.cluster.local=nxdomain! api.site%d.com.cluster.local=nxdomain! "
                            "api.site%d.com=192.0.2.1",
                            i, i, i));

    const struct report_fix *fix = story_fix(&s, "lower-ndots", "ndots:2");
    cr_assert_eq(fix->queries_saved, 8);
    cr_assert_eq(fix->time_saved, MS(8));
    cr_assert_eq(fix->broken, 0);
    cr_assert_eq(s.report.totals.wasted_queries, 8);
}

Test(findings, a_suffix_that_is_needed_can_be_moved)
{
    own_corp();
    for (int i = 0; i < 3; i++)
        SAY(i, arena_printf(&s.arena, "h%d.partner.com=nxdomain h%d.corp.acme.com=10.0.0.7", i, i));
    SAY(20, "portal.partner.com=192.0.2.1");
    cr_assert_eq(story_fix(&s, "drop-suffix", "partner.com")->broken, 1);
    cr_assert_eq(story_fix(&s, "move-suffix", "partner.com")->leaks_ended, 3);
    cr_assert_eq(s.report.fixes.at[0].change.action, FIX_MOVE_SUFFIX);
}

Test(findings, a_feed_with_one_direction_says_so)
{
    exchange(&s, 0, "www.one.com", SILENCE);
    cr_assert(strstr(story_report(&s)->warnings.at[0], "queries but no responses"));
    story_end(&s);
    exchange(&s, 0, "www.one.com", ANSWER, .unasked = true);
    cr_assert(strstr(story_report(&s)->warnings.at[0], "responses but no queries"));
}
