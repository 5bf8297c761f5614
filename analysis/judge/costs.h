/* What each step of an entry cost its clients. A row holds only sums, which are shared out by what each step got. */
#pragma once

#include "analysis/study/study.h"

/* For one step: A and AAAA. More than that are retries. */
enum { USUAL_QUERIES = 2 };

/* Summed over the entry's lookups. */
struct step_costs {
    double queries[MAX_CANDIDATES];
    double wait[MAX_CANDIDATES]; /* microseconds; the last step counts only if it was slow */
};

void costs_of(const struct study *study, const struct entry *entry, struct step_costs *out);
