#include "sensor/status.h"

#include <inttypes.h>

void status_log(const struct status *before, const struct status *now)
{
    const struct pipeline_progress *from = &before->totals, *to = &now->totals;
    double seconds = clock_seconds(MAX_OF(now->time - before->time, 1));

    log_line("status: %.1f packets/s, %.1f queries/s, %.1f responses/s, %.1f lookups/s; "
             "%" PRIu64 " packets dropped in the last %.0f s, %" PRIu64 " since the start",
             (double)(to->packets - from->packets) / seconds, (double)(to->queries - from->queries) / seconds,
             (double)(to->responses - from->responses) / seconds, (double)(to->lookups - from->lookups) / seconds,
             to->lost - from->lost, seconds, to->lost);
}

void status_log_totals(const struct pipeline_progress *totals)
{
    log_line("stopped after %" PRIu64 " packets, %" PRIu64 " queries, %" PRIu64 " responses and %" PRIu64
             " lookups; %" PRIu64 " packets dropped",
             totals->packets, totals->queries, totals->responses, totals->lookups, totals->lost);
}
