/* Gives a stamp the year, the zone and the order of day and month that it lacks. */
#pragma once

#include "decode/logs/stamp.h"

enum { ZONE_MAX_CHANGES = 512 };

/* A time zone's offsets from UTC, kept apart from the C library's, which has one zone for the whole process. */
struct zone_offsets {
    size_t count; /* 0 for the process's own zone */
    struct zone_change {
        int64_t since, offset;
    } at[ZONE_MAX_CHANGES];
};

/* Copies the zone that the process has now. */
void zone_offsets_copy(struct zone_offsets *out);

enum date_order { DATES_UNKNOWN, DATES_MONTH_FIRST, DATES_DAY_FIRST };

/* Settles the stamps of one log, in its order. Set the first three fields, and zero the rest. */
struct log_clock {
    const struct zone_offsets *zone;
    enum date_order order;
    int64_t written; /* when the file was last written */

    int year, month; /* of the last stamp */
    int64_t last;
    int64_t minute, offset; /* a cache: a minute of local time that comes just once, and its offset */
};

/* Whether `order` is known, or does not matter for this stamp. It is learned from one that can be read only one way. */
bool log_clock_knows_order(struct log_clock *clock, const struct stamp *stamp);
/* Learns it if just one reading of the stamp is shortly before the file was last written. */
bool log_clock_order_by_age(struct log_clock *clock, const struct stamp *stamp);

/* False if there is no such date, or it is not from 1970 to 2105. */
bool log_clock_settle(struct log_clock *clock, const struct stamp *stamp, int64_t *out);
