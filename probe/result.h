/* What a survey found, as states, and how that differs from the probe before. */
#pragma once

#include "probe/survey.h"

struct probe_result {
    const struct survey_name *entry;
    enum probe_subject subject;
    bool asked;         /* not if an ancestor settled it, or there was no use in asking */
    const char *reason; /* why it is inconclusive. The rest holds only if this is NULL. */
    enum state state;
    struct texts servers, answers;
    bool rotating;                     /* a wildcard whose answers differ from name to name */
    bool covered;                      /* as far as can be told, only a wildcard further up answers for it */
    const struct probe_fact *previous; /* the newest stored row, or NULL */
    bool changed;                      /* its state or its name servers; addresses come and go */
};

struct probe_results {
    VECTOR(struct probe_result) list; /* in the survey's order, a name before its wildcard */
    size_t settled, changed;
};

/* For zeroed results, which point into the survey and `stored` from then on. Release them with VECTOR_FREE(). */
void results_gather(struct probe_results *results, struct survey *survey, const struct facts *stored);

/*
 * Appends a row for each conclusive result. A covered name gets one only to replace a row that says it exists: the
 * wildcard's own row already gives it data, and one more would pass it off as registered.
 */
void results_to_facts(const struct probe_results *results, int64_t time, struct facts *facts);
