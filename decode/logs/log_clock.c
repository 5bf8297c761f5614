#include "decode/logs/log_clock.h"

#include <time.h>

#include "base/memory.h"

#define LAST_TIME (UINT32_MAX * SECOND)
/* No zone changes its offset and changes it back within this. */
#define SHORTEST_SEASON (7 * DAY)
/* A stamp may seem this much later than its file, by a wrong zone or a wrong clock. */
#define MOST_SKEW (2 * DAY)
/* Threads and relays put lines out of order by less. In the repeated hour, a longer step back is the clock's. */
#define MOST_DISORDER MINUTE
/* Two readings of a date lie at least 27 days apart, so no more than one is this close to its file's time. */
#define LONGEST_ROTATION (8 * DAY)

static int64_t process_offset(int64_t time)
{
    time_t seconds = (time_t)(time / SECOND);
    struct tm parts = {0};

    localtime_r(&seconds, &parts);
    return parts.tm_gmtoff * SECOND;
}

void zone_offsets_copy(struct zone_offsets *out)
{
    out->at[0] = (struct zone_change){INT64_MIN, process_offset(0)};
    out->count = 1;
    for (int64_t time = SHORTEST_SEASON; time < LAST_TIME && out->count < ZONE_MAX_CHANGES; time += SHORTEST_SEASON) {
        int64_t offset = process_offset(time), before = time - SHORTEST_SEASON, after = time;

        if (offset == out->at[out->count - 1].offset)
            continue;
        while (after - before > SECOND) {
            int64_t middle = (before + after) / 2 / SECOND * SECOND;

            *(process_offset(middle) == offset ? &after : &before) = middle;
        }
        out->at[out->count++] = (struct zone_change){after, offset};
    }
}

static int64_t offset_at(const struct zone_offsets *zone, int64_t time)
{
    size_t i = zone->count;

    if (!i)
        return process_offset(time);
    while (zone->at[--i].since > time)
        continue;
    return zone->at[i].offset;
}

static int64_t from_local(struct log_clock *clock, int64_t local)
{
    if (local / MINUTE == clock->minute)
        return local - clock->offset;

    int64_t before = offset_at(clock->zone, local - DAY), after = offset_at(clock->zone, local + DAY);
    bool early = offset_at(clock->zone, local - before) == before,
         late = offset_at(clock->zone, local - after) == after;

    if (before != after && early && late)
        return local - (local - before >= clock->last - MOST_DISORDER ? before : after);
    clock->minute = local / MINUTE;
    clock->offset = late ? after : before;
    return local - clock->offset;
}

/* The first moment of a day in UTC, or -1 if there is no such day. */
static int64_t midnight_of(int year, int month, int day)
{
    static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    bool leap = year % 4 == 0 && year != 2100;

    if (year < 1970 || year > 2105 || month < 1 || month > 12 || day < 1 ||
        day > before[month] - before[month - 1] + (leap && month == 2))
        return -1;
    return ((year - 1970) * 365 + (year - 1969) / 4 - (year > 2100) + before[month - 1] + (leap && month > 2) + day -
            1) *
           DAY;
}

/* A log begins in the last year that lets it begin before its file was written, and then runs on. */
static int year_of(const struct log_clock *clock, const struct stamp *stamp)
{
    if (clock->year) {
        int months = stamp->month - clock->month;

        return clock->year + (months < -1) - (months == 11);
    }

    int year = 1971 + (int)(clock->written / (365 * DAY));
    for (int64_t day; year > 1970; year--)
        if ((day = midnight_of(year, stamp->month, stamp->day)) >= 0 &&
            day + stamp->clock <= clock->written + MOST_SKEW)
            break;
    return year;
}

bool log_clock_knows_order(struct log_clock *clock, const struct stamp *stamp)
{
    if (stamp->form != STAMP_SLASHED || clock->order || stamp->month == stamp->day)
        return true;
    clock->order = stamp->day > 12 ? DATES_MONTH_FIRST : stamp->month > 12 ? DATES_DAY_FIRST : DATES_UNKNOWN;
    return clock->order;
}

bool log_clock_order_by_age(struct log_clock *clock, const struct stamp *stamp)
{
    int64_t ages[] = {[DATES_MONTH_FIRST] = clock->written - midnight_of(stamp->year, stamp->month, stamp->day),
                      [DATES_DAY_FIRST] = clock->written - midnight_of(stamp->year, stamp->day, stamp->month)};

    for (enum date_order order = DATES_MONTH_FIRST; order <= DATES_DAY_FIRST; order++)
        if (ages[order] > -MOST_SKEW && ages[order] < LONGEST_ROTATION)
            clock->order = order;
    return clock->order;
}

bool log_clock_settle(struct log_clock *clock, const struct stamp *stamp, int64_t *out)
{
    bool swapped = stamp->form == STAMP_SLASHED && clock->order == DATES_DAY_FIRST;

    *out = stamp->clock;
    if (stamp->form != STAMP_EPOCH) {
        int year = stamp->form == STAMP_YEARLESS ? year_of(clock, stamp) : stamp->year;
        int month = swapped ? stamp->day : stamp->month;
        int64_t midnight = midnight_of(year, month, swapped ? stamp->month : stamp->day);

        if (midnight < 0)
            return false;
        clock->year = year;
        clock->month = month;
        *out = stamp->form == STAMP_ZONED ? midnight + *out : from_local(clock, midnight + *out);
    }
    clock->last = *out;
    return *out > 0 && *out < LAST_TIME;
}
