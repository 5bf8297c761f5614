/*
 * Stage: the suffixes that time out, fail or give empty answers for two or more names while names elsewhere are
 * answered, and so hold searches up for a second or more, or end them before the answer.
 */
#pragma once

#include "analysis/study/study.h"

enum failure { FAILURE_TIME_OUT, FAILURE_SERVFAIL, FAILURE_EMPTY, FAILURES };

struct failing_suffix {
    uint32_t node;
    uint64_t tries;              /* lookups that asked under it */
    uint64_t failures[FAILURES]; /* of those */
    uint64_t held, stopped;      /* lookups */
    int64_t waited;
};

/* Fills in `study.failing`, and the entries' `failing`, `stopped` and, with that, `meant`. */
void failing_find(struct study *study);
const struct failing_suffix *failing_suffix_of(const struct study *study, uint32_t node);
