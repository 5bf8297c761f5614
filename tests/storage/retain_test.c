#include <stdio.h>
#include <sys/stat.h>

#include "tests/storage/sample.h"

TestSuite(retain, .init = scratch_enter, .fini = scratch_leave);

struct warnings {
    char text[2048];
};

static void note(void *context, const char *text)
{
    struct warnings *warnings = context;
    size_t used = strlen(warnings->text);

    snprintf(warnings->text + used, sizeof warnings->text - used, "%s\n", text);
}

/* Adds the facts to a.db, and applies retention, in one transaction. */
static struct warnings record(struct facts *facts, struct retention chosen)
{
    struct retention defaults = {RETAIN_ALL, RETAIN_ALL, RETAIN_ALL};
    struct store *store = must_open("a.db", STORE_CREATE);
    struct warnings warnings = {""};
    struct error error;

    MUST(store_begin(store, &error) && store_add(store, facts, &error) &&
         store_retain(store, &chosen, &defaults, &(struct warner){note, &warnings}, &error) &&
         store_commit(store, &error));
    store_close(store);
    facts_free(facts);
    *facts = (struct facts){0};
    return warnings;
}

static struct warnings record_lookup(int64_t time, const char *name, struct retention chosen)
{
    struct facts facts = {0};

    sample_lookup(&facts, time, "10.0.0.1", name, SEARCHED);
    return record(&facts, chosen);
}

static void assert_warned(struct warnings warnings, const char *wanted)
{
    cr_assert(strstr(warnings.text, wanted), "%s", warnings.text);
}

static const char *stored_names(void)
{
    return sql_of("a.db", "SELECT name FROM names");
}

Test(retain, rolling_up_changes_no_sum_even_with_late_data)
{
    struct facts facts = {0}, rolled = {0}, hourly = {0};

    for (uint64_t seed = 0; seed < 2; seed++) {
        sample_traffic(&facts, seed, 8000, DAY_ONE, 4 * DAY);
        must_save("hourly.db", &facts);
        sample_traffic(&facts, seed, 8000, DAY_ONE, 4 * DAY);
        assert_text(record(&facts, (struct retention){.roll_up = DAY}).text, "");
    }
    assert_text(sql_of("a.db", "SELECT seconds, count(DISTINCT time) FROM lookups GROUP BY 1"), "3600|48;86400|2");
    assert_text(sql_of("a.db", "SELECT count(*) FROM counters WHERE time < 19002 * 86400"), "48");
    must_load("a.db", (struct window){DAY_ONE + DAY, DAY_ONE + 3 * DAY}, &rolled);
    must_load("hourly.db", (struct window){DAY_ONE + DAY, DAY_ONE + 3 * DAY}, &hourly);
    cr_assert_lt(rolled.ticks.count, hourly.ticks.count);
    assert_same_facts(&rolled, &hourly);
}

Test(retain, age_counts_from_the_newest_data_and_the_limit_is_remembered)
{
    record_lookup(DAY_ONE, "first", (struct retention){.keep = 10 * DAY});
    record_lookup(DAY_ONE + 9 * DAY, "second", (struct retention){0});
    assert_text(stored_names(), "first;second");
    assert_text(record_lookup(DAY_ONE + 11 * DAY, "third", (struct retention){0}).text, "");
    assert_text(stored_names(), "second;third");
}

Test(retain, a_precedent_outlives_its_traffic_and_a_probe_stays)
{
    struct facts facts = {0};

    *VECTOR_ADD(&facts.probes) = (struct probe_fact){facts_name_id(&facts, NAME("corp")),
                                                     .detail = facts_text_id(&facts, ""), .first = 1, .last = 1};
    record(&facts, (struct retention){.keep = 10 * DAY});
    record_lookup(DAY_ONE, "first", (struct retention){0});
    record_lookup(DAY_ONE + 15 * DAY, "second", (struct retention){0});
    must_load("a.db", ALL_TIME, &facts);
    cr_assert(facts.chains.count == 1 && facts.precedents.count == 1);
    assert_text(name_text(facts_name(&facts, facts.precedents.at[0].name)).text, "first");
    facts_free(&facts);

    record_lookup(DAY_ONE + 26 * DAY, "third", (struct retention){0});
    assert_text(sql_of("a.db", "SELECT name FROM precedent; SELECT name FROM probes"), "second;third;corp");
}

Test(retain, an_old_capture_does_not_vanish_silently)
{
    record_lookup(DAY_ONE + 100 * DAY, "new", (struct retention){.keep = 10 * DAY});
    assert_warned(record_lookup(DAY_ONE, "old", (struct retention){0}),
                  "data from 2022-01-08 00:00:00 UTC to 2022-01-08 00:00:00 UTC, some of it just read, is older");
}

Test(retain, a_stray_time_stamp_from_the_future_expires_nothing)
{
    record_lookup(DAY_ONE, "real", (struct retention){.keep = 10 * DAY});
    record_lookup(clock_wall() + 1000 * DAY, "stray", (struct retention){0});
    assert_text(stored_names(), "real;stray");
}

Test(retain, data_that_was_never_pushed_is_warned_of_before_it_expires_and_when)
{
    record_lookup(DAY_ONE, "pushed", (struct retention){.keep = 8 * DAY, .roll_up = DAY});
    sql_of("a.db", "UPDATE sensor SET pushed = revision");
    record_lookup(DAY_ONE + 2 * DAY, "unpushed", (struct retention){0});
    assert_text(record_lookup(DAY_ONE + 7 * DAY, "x", (struct retention){0}).text, "");
    assert_warned(record_lookup(DAY_ONE + 9 * DAY, "x", (struct retention){0}),
                  "will soon expire, and was never pushed");
    assert_text(stored_names(), "unpushed;x");
    assert_warned(record_lookup(DAY_ONE + 11 * DAY, "x", (struct retention){0}), "not all of which was pushed");
}

Test(retain, the_cap_drops_the_oldest_first_says_so_and_shrinks_the_file)
{
    struct facts facts = {0};
    struct stat status;

    sample_traffic(&facts, 1, 20000, DAY_ONE, 2 * DAY);
    assert_warned(record(&facts, (struct retention){.max_size = 1 << 20}), "to stay under the --max-size of 1 MiB");
    cr_assert(!stat("a.db", &status) && status.st_size <= 1 << 20 && status.st_size > 3 << 18);
    assert_text(sql_of("a.db", "SELECT (max(time) - min(time)) / 3600 + 1 = count(DISTINCT time), "
                               "max(time) / 3600 - 19000 * 24 FROM lookups; PRAGMA integrity_check"),
                "1|47;ok");
}

Test(retain, the_newest_hour_is_spared_with_a_warning)
{
    struct facts facts = {0};

    sample_traffic(&facts, 1, 5000, DAY_ONE, HOUR);
    assert_warned(record(&facts, (struct retention){.max_size = 1 << 16}), "the newest hour alone");
    assert_text(sql_of("a.db", "SELECT sum(lookups) FROM names"), "5000");
}
