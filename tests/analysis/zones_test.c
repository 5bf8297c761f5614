/* Inside and outside: local zones, the site's servers, and what leaks. */
#include "tests/analysis/story.h"

STORY_SUITE(zones);

/* A lookup that the resolver fetches from `server`. */
static void fetch(int seconds, const char *name, const char *result, const char *server, const char *zone)
{
    exchange(&s, seconds * SECOND, name, result, .latency = MS(9), .zone = zone);
    exchange(&s, seconds * SECOND + MS(1), name, result, .client = "10.0.0.53", .server = server, .zone = zone);
}

Test(zones, private_addresses_in_the_public_dns_make_no_zone)
{
    REPEAT(4, 0, search, NULL, "db#.eu.rds.cloud.com=10.1.0.#");
    REPEAT(4, 10, search, NULL, "app.10.2.0.#.names.io=10.2.0.#");
    assert_text(story_zones(&s), "");
}

Test(zones, nor_does_a_mark_passed_on_for_one_domain_or_an_override)
{
    browse(&s, NULL);
    SAY(0, "www.isp.net=192.0.2.1!");
    SAY(1, "typo.isp.net=nxdomain!@isp.net");
    REPEAT(3, 2, search_paired, NULL, "ads.tracker#.com=10.0.0.80!");
    REPEAT(3, 5, search, NULL, "ads.zoned#.com=10.0.0.81!@zoned#.com");
    exchange(&s, MINUTE, "acct.blob.cloud.net", "10.0.0.90", .alias = "acct.private.blob.cloud.net");
    assert_text(story_zones(&s), "");
}

Test(zones, one_host_is_enough_with_a_soa_an_unreal_tld_or_an_inner_server)
{
    SAY(0, "dc.one.com=10.0.0.7!@one.com");
    SAY(1, "dc.two.pri=10.0.0.8");
    fetch(2, "dc.lab.three.com", "10.0.0.9", "10.0.0.54", NULL);
    assert_text(
        story_zones(&s),
        "lab.three.com (names sent to a server of the site); one.com (authoritative answers); pri (private addresses)");
    assert_text(story_findings(&s, SEVERITY_LOW), "medium undelegated-tld pri");
}

Test(zones, a_zone_stays_local_when_it_leaks)
{
    for (int i = 0; i < 2; i++) {
        const char *host = numbered(&s, "h#.lab.acme.com", i);

        fetch(i, host, numbered(&s, "10.0.1.#", i), "10.0.0.54", NULL);
        fetch(600 + i, host, NXDOMAIN, "192.0.2.53", "acme.com");
    }
    assert_text(story_findings(&s, SEVERITY_LOW), "medium local-leak lab.acme.com");
    assert_text(story_fixes(&s), "stop-leak lab.acme.com");
    assert_text(story_verdict(&s), "exposed: 2 names leak; no wrong answer was seen.");
}

Test(zones, a_campus_has_public_addresses_inside)
{
    for (int i = 0; i < 2; i++)
        exchange(&s, i * SECOND, i ? "wpad.cs.uni.edu" : "www.cs.uni.edu", "198.19.7.80", .client = "198.19.40.2",
                 .server = "198.19.1.53");
    assert_text(story_findings(&s, SEVERITY_LOW), "");
    assert_text(story_zones(&s), "cs.uni.edu (private addresses)");
}

Test(zones, a_client_sends_the_sites_names_straight_to_a_public_resolver)
{
    SAY(0, "db.corp.acme.com=10.0.0.7!@corp.acme.com");
    exchange(&s, SECOND, "db.corp.acme.com", NXDOMAIN, .client = "10.0.0.3", .server = "192.0.2.53");
    assert_text(story_findings(&s, SEVERITY_LOW), "medium local-leak corp.acme.com");
    assert_text(s.report.findings.at->because,
                "a client asked 192.0.2.53 for db.corp.acme.com, and not the site's resolver");
    assert_text(s.report.findings.at->sample_clients.at[0], "10.0.0.3");
}

Test(zones, a_public_server_with_authority_for_the_sites_zone_is_inside)
{
    story_set(&s, "local", "corp.acme.com");
    exchange(&s, 0, "db.corp.acme.com", ANSWER, .server = "192.0.2.53", .flags = FLAG_AUTHORITATIVE);
    for (int i = 1; i < 3; i++)
        fetch(i, numbered(&s, "h#.corp.acme.com", i), "10.0.0.9", "198.51.100.53", NULL);
    fetch(5, "gone.corp.acme.com", NXDOMAIN, "198.51.100.53", "corp.acme.com");
    assert_text(story_findings(&s, SEVERITY_LOW), "");
}

Test(zones, special_use_names_that_the_root_denies_leak_but_no_stranger_can_hold_them)
{
    SAY(0, "printer.local=nxdomain@.");
    SAY(1, "_dns.resolver.arpa=nxdomain@arpa");
    SAY(2, "nas.home.arpa=nxdomain!@home.arpa");
    assert_text(story_findings(&s, SEVERITY_INFO), "low local-leak local");
}

Test(zones, a_suffix_that_its_registry_denies_is_no_open_question)
{
    REPEAT(2, 0, search, NULL, "h#.corp.amce.com=nxdomain@com h#=nxdomain!");
    assert_text(story_findings(&s, SEVERITY_LOW), "high third-party-suffix corp.amce.com");
    cr_assert_eq(s.report.assumed_owned.count, 0);
}

Test(zones, credentials_raise_only_what_leaves_or_lies_in_a_directory)
{
    const char *const asked[] = {"wpad.ad.corp=10.0.0.8!", "_ldap._tcp.dc._msdcs.ad.corp=nodata!"};

    for (int i = 0; i < 2; i++) {
        story_set(&s, "local", "ad.corp");
        SAY(0, "db.ad.corp=10.0.0.7!");
        SAY(1, asked[i]);
        assert_text(story_findings(&s, SEVERITY_INFO),
                    i ? "high undelegated-tld ad.corp" : "medium undelegated-tld ad.corp");
        story_end(&s);
    }
}

Test(zones, a_zone_that_is_served_empty_is_a_cure)
{
    story_set(&s, "owned", "acme.com");
    story_set(&s, "local", "office9");
    story_set(&s, "local", "wpad");
    story_set(&s, "local", "wpad.co.uk");
    story_set(&s, "local", "project.dev");
    SAY(0, "printer.office9=nxdomain!@office9");
    SAY(1, "wpad=nodata!@wpad");
    SAY(2, "a.project.dev=nxdomain!@project.dev");
    assert_text(story_findings(&s, SEVERITY_INFO), "");
}

Test(zones, a_server_that_clears_the_recursion_mark_but_resolves_is_judged)
{
    story_set(&s, "resolver", "10.0.0.9");
    exchange(&s, 0, "db.prod9", NXDOMAIN, .zone = ".");
    VECTOR_EACH (message, &s.messages)
        message->flags &= (uint16_t)~FLAG_RECURSION_AVAILABLE;
    assert_text(story_findings(&s, SEVERITY_INFO), "low undelegated-tld prod9");
    cr_assert_eq(s.report.warnings.count, 0);
}

Test(zones, a_warning_counts_what_it_says)
{
    exchange(&s, 0, "www.one.com", "192.0.2.1", .flags = FLAG_AUTHORITATIVE, .server = "192.0.2.53");
    exchange(&s, SECOND, "api.one.com", "192.0.2.1", .flags = FLAG_AUTHORITATIVE, .server = "192.0.2.53");
    VECTOR_EACH (message, &s.messages)
        message->flags &= (uint16_t)~FLAG_RECURSION_AVAILABLE;
    SAY(2, "www.two.com=192.0.2.2");
    cr_assert(strstr(story_report(&s)->warnings.at[0], "2 of its 3 lookups go to a server that offers no recursion"));
}
