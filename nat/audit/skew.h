/* How far the outside capture's clock is ahead of the inside one's, as it drifts or is set. */
#pragma once

#include "nat/audit/trace.h"

struct skew_step {
    int64_t since; /* by the inside clock */
    int64_t offset;
};

struct skew {
    int64_t overall;
    VECTOR(struct skew_step) steps;
};

/* The traces are by realm. With nothing in common they have no skew. */
void skew_estimate(struct skew *out, const struct trace traces[static 2]);
int64_t skew_at(const struct skew *skew, int64_t inside_time);
void skew_free(struct skew *skew);
