/* Figures as people read them. A phrase is a value, so `phrase_number(n).text` lasts to the end of its statement. */
#pragma once

#include "reports/calendar.h"

struct phrase {
    char text[96];
};

/* "2,095" */
struct phrase phrase_number(uint64_t number);
/* "1 query", "2,095 queries" */
struct phrase phrase_count(uint64_t number, const char *noun);
/* "61%". Only nothing is 0%, and only the whole is 100%. */
struct phrase phrase_percent(double share);
/* "0.42". Only nothing is 0.00. */
struct phrase phrase_score(double score);
/* "250 ms", "3.5 s", "12 min", "5 h", "41 days" */
struct phrase phrase_duration(int64_t span);
/* "2026-12-21 03:41 UTC" */
struct phrase phrase_time(struct time_zone zone, int64_t time);
/* "2026-12-21 03:41 to 03:42 UTC" */
struct phrase phrase_period(struct time_zone zone, int64_t first, int64_t last);

static inline double share_of(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}
