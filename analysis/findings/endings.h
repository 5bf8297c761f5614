/*
 * Whether the trouble behind a finding is over: since the last of it, the same clients have looked up half of its
 * names, or those of half of its lookups, with the right result. One that is merely not seen again has not ended.
 */
#pragma once

#include "analysis/findings/gather.h"

/* Sets `last_trouble`, `confirmed` and `ended` of the gathered. */
void endings_find(struct gathering *gathering);
/* Whether trouble at this time is too long before the end of the data to be news. */
bool endings_is_old(const struct study *study, int64_t time);
/* Counts what is left for the verdict. Gives, by entry, whether all its trouble is over; or NULL. Free the result. */
bool *endings_sum_up(const struct gathering *gathering, struct report *report);

/* Gives each finding some rechecks. `findings` lies beside the gathered, and is NULL for one that is left out. */
void endings_keep_rechecks(const struct gathering *gathering, struct report_finding *const *findings,
                           struct arena *arena);
void endings_recheck(const struct study *study, struct recheck *rechecks, size_t count);
