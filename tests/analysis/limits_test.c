/* What gives way when there is too much, and what does not. */
#include "analysis/counter.h"
#include "tests/analysis/story.h"

static struct story s;

static void end(void)
{
    story_end(&s);
}

TestSuite(analysis_limits, .fini = end);

static const char *numbered_client(unsigned n)
{
    return arena_printf(&s.arena, "10.%u.%u.%u", 1 + (n >> 16), n >> 8 & 255, n & 255);
}

Test(analysis_limits, a_flood_folds_under_its_parent_and_hides_no_collision)
{
    enum { FLOOD = 60000 };

    s.memory = 64 << 20;
    for (unsigned i = 0; i < FLOOD; i++)
        exchange(&s, MS(i), arena_printf(&s.arena, "n%u.flood.test", i), NXDOMAIN, .client = numbered_client(i));
    search(&s, MS(45000), NULL, "crm.shop=nxdomain crm.shop.corp.test=10.0.0.7");
    search(&s, MS(55000), NULL, "crm.shop=192.0.2.9");
    assert_text(story_findings(&s, SEVERITY_MEDIUM), "critical active-collision crm.shop");

    const struct report_name *folded = story_name(&s, "*.flood.test");
    cr_assert(folded->folded);
    cr_assert_gt(folded->lookups, FLOOD / 2);
    cr_assert_eq(s.report.totals.folded_lookups, folded->lookups);
    cr_assert_eq(s.report.totals.lookups, FLOOD + 2);
    cr_assert_float_eq((double)s.report.totals.clients, FLOOD, FLOOD / 5.0);
}

Test(analysis_limits, names_with_no_common_parent_stay_within_the_budget)
{
    enum { FLOOD = 100000 };

    s.memory = 16 << 20;
    for (unsigned i = 0; i < FLOOD; i++)
        exchange(&s, MS(i), arena_printf(&s.arena, "a.n%u.t%u", i, i), NXDOMAIN, .client = numbered_client(i));
    cr_assert_eq(story_report(&s)->totals.lookups, FLOOD);
    cr_assert_lt(facts_bytes(&s.facts), s.memory / 2);
}

Test(analysis_limits, one_client_with_very_many_open_lookups_is_counted_exactly)
{
    enum { OPEN = 100000 };

    s.memory = 64 << 20;
    for (unsigned i = 0; i < OPEN; i++)
        exchange(&s, i, arena_printf(&s.arena, i % 2 ? "n%u.test" : "www.n%u.test", i), ANSWER, .latency = MS(500));
    cr_assert_eq(story_report(&s)->totals.lookups, OPEN);
    cr_assert_gt(facts_total(&s.facts, COUNTER_EVICTED), 0);
}

Test(analysis_limits, time_stamps_that_jump_lose_no_lookup)
{
    struct site *site = site_create();
    struct batcher *batcher = batcher_create(site, false);
    struct analyzer *analyzer = analyzer_create(
        &(struct analyzer_options){batcher, site, .threads = 1, .memory = 64 << 20, .patience = SECOND});
    uint64_t seed = 3;

    for (unsigned i = 0; i < 5000; i++)
        exchange(&s, MS(i), arena_printf(&s.arena, "n%u.test", i), ANSWER);
    VECTOR_EACH (message, &s.messages)
        message->time += draw(&seed, 20) ? 0 : (draw(&seed, 2000) - INT64_C(1000)) * DAY;
    story_feed(&s, batcher, analyzer, false);
    cr_assert_eq(analyzer_totals(analyzer).lookups, 5000);
    analyzer_destroy(analyzer);
    batcher_destroy(batcher);
    site_destroy(site);
}

Test(analysis_limits, any_mix_of_names_and_results_counts_each_query_once)
{
    static const char *const results[] = {NXDOMAIN, NXDOMAIN, NODATA,      SERVFAIL,
                                          SILENCE,  ANSWER,   "192.0.2.1", "127.0.53.53"};
    static const char *const labels[] = {"a", "b", "com", "wpad", "_tcp", "*", "1", "local", "arpa", "qwrtzpsd"};
    static const uint16_t types[] = {TYPE_A, TYPE_A, TYPE_AAAA, TYPE_MX, TYPE_HTTPS};

    for (uint64_t round = 1; round <= 20; round++) {
        uint64_t seed = round, queries = 0;
        int64_t time = 0;

        s.threads = 1 + round % 3;
        story_set(&s, round % 2 ? "delegate" : "local", round % 4 < 2 ? "b" : "a.com");
        for (unsigned i = 0; i < 2000; i++, time += draw(&seed, 50) ? draw(&seed, 500) : MS(draw(&seed, 9000))) {
            const char *name = labels[draw(&seed, draw(&seed, 2) ? 2 : COUNT_OF(labels))];

            for (uint32_t more = draw(&seed, 5); more; more--)
                name =
                    arena_printf(&s.arena, "%s.%s", name, labels[draw(&seed, draw(&seed, 4) ? 3 : COUNT_OF(labels))]);
            exchange(&s, time, name, results[draw(&seed, COUNT_OF(results))],
                     .type = types[draw(&seed, COUNT_OF(types))], .client = numbered_client(draw(&seed, 3)),
                     .flags = draw(&seed, 9) ? 0 : FLAG_AUTHORITATIVE);
        }

        const struct report *report = story_report(&s);
        VECTOR_EACH (row, &s.facts.chains)
            queries += row->queries;
        cr_assert_eq(queries, 2000);
        VECTOR_EACH (name, &report->names)
            cr_assert(name->risk >= 0 && name->risk <= 1 && name->probability >= 0 && name->probability <= 1 + 1e-9);
        story_end(&s);
    }
}
