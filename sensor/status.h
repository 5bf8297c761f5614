/* The sensor's status lines. */
#pragma once

#include "engine/pipeline.h"

/* The totals at a moment of the monotonic clock. */
struct status {
    int64_t time;
    struct pipeline_progress totals;
};

/* Logs the rates and losses between the two. */
void status_log(const struct status *before, const struct status *now);
void status_log_totals(const struct pipeline_progress *totals);
