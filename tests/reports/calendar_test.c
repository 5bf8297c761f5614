#include "reports/calendar.h"
#include "reports/phrases.h"
#include "tests/support.h"

/* 2026-03-30 10:20:00 UTC: the day after Europe's clocks went forward. */
static const int64_t now = INT64_C(1774866000) * SECOND;

static struct time_zone zone_named(const char *name)
{
    struct time_zone zone;
    struct error error;

    cr_assert(time_zone_select(&zone, name, &error), "%s", error.text);
    return zone;
}

static void assert_reads(struct time_zone zone, const char *text, const char *utc)
{
    struct error error;
    int64_t time;

    cr_assert(calendar_parse(&time, text, zone, now, &error), "%s", error.text);
    assert_text(calendar_text((struct time_zone){0}, time, "%F %T").text, utc);
}

Test(calendar, reads_every_form_in_utc)
{
    static const char *const cases[][2] = {
        {"now", "2026-03-30 10:20:00"},
        {"Today", "2026-03-30 00:00:00"},
        {"yesterday", "2026-03-29 00:00:00"},
        {"24h", "2026-03-29 10:20:00"},
        {"7d", "2026-03-23 10:20:00"},
        {"999999w", "1970-01-01 00:00:00"},
        {"2026-03-01", "2026-03-01 00:00:00"},
        {"2026-03-01 08:05", "2026-03-01 08:05:00"},
        {"2026-03-01T08:05:09.250Z", "2026-03-01 08:05:09"},
        {"2026-03-01T08:05:09+05:30", "2026-03-01 02:35:09"},
        {"2026-03-01 08:05 UTC", "2026-03-01 08:05:00"},
        {"@86400", "1970-01-02 00:00:00"},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_reads(zone_named("utc"), cases[i][0], cases[i][1]);
}

Test(calendar, days_follow_the_zone_across_a_change_of_the_clocks)
{
    struct time_zone paris = zone_named("Europe/Paris");

    assert_reads(paris, "yesterday", "2026-03-28 23:00:00");
    assert_reads(paris, "today", "2026-03-29 22:00:00");
    assert_reads(paris, "2026-07-01T12:00", "2026-07-01 10:00:00");
    assert_reads(paris, "2026-07-01T12:00Z", "2026-07-01 12:00:00");
    assert_text(phrase_period(paris, now - 2 * DAY, now).text, "2026-03-28 11:20 CET to 2026-03-30 12:20 CEST");
}

Test(calendar, refuses_what_it_would_have_to_guess)
{
    static const char *const cases[] = {"",
                                        "20260301",
                                        "2026-02-30",
                                        "26-03-01",
                                        "03/01/2026",
                                        "2026-03-01T25:00",
                                        "2026-03-01T08",
                                        "2026-03-01 08:00 CET",
                                        "24 hours",
                                        "-1d",
                                        "@",
                                        "h"};
    struct time_zone zone = {0};
    struct error error;
    int64_t time;

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        cr_assert(!calendar_parse(&time, cases[i], zone, now, &error), "%s", cases[i]);
    cr_assert(!time_zone_select(&zone, "Europe/Atlantis", &error));
    cr_assert(!time_zone_select(&zone, "Europe", &error));
    cr_assert_eq(error.status, STATUS_USAGE);
}

Test(phrases, rounding_never_turns_some_into_none_or_all)
{
    assert_text(phrase_percent(0).text, "0%");
    assert_text(phrase_percent(0.001).text, "under 1%");
    assert_text(phrase_percent(0.999).text, "over 99%");
    assert_text(phrase_percent(1).text, "100%");
    assert_text(phrase_score(0.001).text, "<0.01");
    assert_text(phrase_count(1, "query").text, "1 query");
    assert_text(phrase_count(1002003, "query").text, "1,002,003 queries");
    assert_text(phrase_count(2, "day").text, "2 days");
    assert_text(phrase_duration(3500 * MILLISECOND).text, "3.5 s");
}
