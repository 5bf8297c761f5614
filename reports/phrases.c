#include "reports/phrases.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 1, 2))) static struct phrase phrase(const char *format, ...)
{
    struct phrase out;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(out.text, sizeof out.text, format, arguments);
    va_end(arguments);
    return out;
}

struct phrase phrase_number(uint64_t number)
{
    if (number < 1000)
        return phrase("%" PRIu64, number);
    return phrase("%s,%03" PRIu64, phrase_number(number / 1000).text, number % 1000);
}

struct phrase phrase_count(uint64_t number, const char *noun)
{
    int stem = (int)strlen(noun) - 2;

    if (number == 1)
        return phrase("1 %s", noun);
    if (stem > 0 && !strcmp(noun + stem, "ry"))
        return phrase("%s %.*sries", phrase_number(number).text, stem, noun);
    return phrase("%s %ss", phrase_number(number).text, noun);
}

struct phrase phrase_percent(double share)
{
    const double rounding = 1e-9;

    if (share > rounding && share < 0.01)
        return phrase("under 1%%");
    if (share > 0.99 && share < 1 - rounding)
        return phrase("over 99%%");
    return phrase("%.0f%%", 100 * share);
}

struct phrase phrase_score(double score)
{
    return score > 0 && score < 0.005 ? phrase("<0.01") : phrase("%.2f", score);
}

struct phrase phrase_duration(int64_t span)
{
    static const struct {
        int64_t below, unit;
        int decimals;
        const char *word;
    } scales[] = {{10 * MILLISECOND, MILLISECOND, 1, "ms"},
                  {SECOND, MILLISECOND, 0, "ms"},
                  {10 * SECOND, SECOND, 1, "s"},
                  {2 * MINUTE, SECOND, 0, "s"},
                  {2 * HOUR, MINUTE, 0, "min"},
                  {2 * DAY, HOUR, 0, "h"},
                  {INT64_MAX, DAY, 0, "days"}};
    size_t i = 0;

    while (span >= scales[i].below && scales[i].below < INT64_MAX)
        i++;
    return phrase("%.*f %s", span ? scales[i].decimals : 0, (double)span / (double)scales[i].unit, scales[i].word);
}

struct phrase phrase_time(struct time_zone zone, int64_t time)
{
    return phrase("%s", calendar_text(zone, time, "%F %R %Z").text);
}

static bool read_alike(struct time_text a, struct time_text b)
{
    return !strcmp(a.text, b.text);
}

struct phrase phrase_period(struct time_zone zone, int64_t first, int64_t last)
{
    struct time_text start = calendar_text(zone, first, "%F %R");

    if (!read_alike(calendar_text(zone, first, "%Z"), calendar_text(zone, last, "%Z")))
        return phrase("%s to %s", phrase_time(zone, first).text, phrase_time(zone, last).text);
    if (read_alike(start, calendar_text(zone, last, "%F %R")))
        return phrase_time(zone, first);
    if (read_alike(calendar_text(zone, first, "%F"), calendar_text(zone, last, "%F")))
        return phrase("%s to %s", start.text, calendar_text(zone, last, "%R %Z").text);
    return phrase("%s to %s", start.text, phrase_time(zone, last).text);
}
