/* The parts of a report that are drawn from a judged study. Private to this folder. */
#pragma once

#include "analysis/findings/findings.h"
#include "analysis/judge/judge.h"
#include "analysis/judge/scores.h"
#include "analysis/study/passes.h"
#include "analysis/study/suffixes.h"
#include "analysis/study/zones.h"

/* `clients` is from name_clients_count(). It reads the entries only if a rule took a name. */
void names_report(const struct study *study, const uint64_t *clients, struct report *report);
void clients_report(const struct study *study, struct report *report);
/* After health_report(): what it means for the totals that the facts are of some clients only. */
void selection_report(const struct study *study, struct report *report);
void health_report(const struct study *study, struct report *report);
void applied_report(const struct study *study, struct report *report);
/* The report must have its first and last time. */
void timeline_report(const struct study *study, struct report *report);
/* The watch list, and the changes that probes have found. */
void public_report(const struct study *study, struct report *report);

struct baseline {
    double probability, risk;
};

/* The figures of each node's name in a study without what-ifs; the caller frees them. */
struct baseline *public_baseline(const struct facts *facts, const struct site *site);
void public_compare(const struct study *study, const struct baseline *baseline, struct report *report);
