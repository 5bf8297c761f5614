/* Findings that the site has accepted for a time. They stay in the report, marked, and trip nothing. */
#pragma once

#include "analysis/report.h"
#include "analysis/site/site.h"

/* Marks the findings whose mute still holds at `now`. One whose mute has ended gets a line among the assumptions. */
void mutes_apply(struct report *report, const struct site *site, int64_t now);

/* "2027-01-31": a mute ends with a UTC day. */
const char *mutes_last_day(struct arena *arena, int64_t until);
