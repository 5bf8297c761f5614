/* Times as people give and read them, in one time zone. */
#pragma once

#include <time.h>

#include "base/clock.h"
#include "base/error.h"

/* A zeroed one is UTC. */
struct time_zone {
    const char *name;
};

/*
 * Takes UTC, "local" for the system's zone, or a name such as Europe/Paris, which must outlive `out`. The C library has
 * one zone for the whole process, so call this once, before any thread starts.
 */
bool time_zone_select(struct time_zone *out, const char *name, struct error *error);
const char *time_zone_name(struct time_zone zone);

/*
 * Takes now, today or yesterday; a duration such as 24h, which counts back from `now`; a date; an ISO 8601 time, with
 * or without an offset; or @SECONDS. A day stands for its first moment.
 */
bool calendar_parse(int64_t *out, const char *text, struct time_zone zone, int64_t now, struct error *error);

/* As strftime() writes it. */
struct time_text calendar_text(struct time_zone zone, int64_t time, const char *format)
    __attribute__((format(strftime, 3, 0)));
