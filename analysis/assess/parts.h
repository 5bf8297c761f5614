/* The parts of a report that are drawn from a finished study. Private to this folder. */
#pragma once

#include "analysis/study/passes.h"

void findings_report(const struct study *study, struct report *report);
void fixes_report(const struct study *study, struct report *report);
void health_report(const struct study *study, struct report *report);
/* The report must have its first and last time. */
void timeline_report(const struct study *study, struct report *report);

void public_report(const struct study *study, struct report *report);

struct baseline {
    double probability, risk;
};

/* The figures of each node's name in a study without what-ifs; the caller frees them. */
struct baseline *public_baseline(const struct facts *facts, const struct site *site);
void public_compare(const struct study *study, const struct baseline *baseline, struct report *report);
/* The suspect that a wildcard under a what-if's name would answer, or NO_NODE. */
uint32_t public_exposed(const struct study *study, const struct entry *entry);
