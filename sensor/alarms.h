/* What the sensor logs of its findings and of its feed, and its memory of what it has logged. Not thread-safe. */
#pragma once

#include "analysis/report.h"
#include "analysis/site/site.h"

struct alarms *alarms_create(void);
void alarms_destroy(struct alarms *alarms);

/* Logs each active finding that was seen at or after `since`, unless it has been logged or `site` mutes it. */
void alarms_check_findings(struct alarms *alarms, struct report *report, const struct site *site, int64_t since);
/* Given the report on each flush, logs what is wrong with the feed. */
void alarms_check_feed(struct alarms *alarms, const struct report *report);
