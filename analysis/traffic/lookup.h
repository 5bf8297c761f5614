/* One name handed to a client's resolver library, as rebuilt from its exchanges. */
#pragma once

#include "analysis/shape.h"

struct lookup {
    struct address client;
    int64_t time; /* of its first query */
    struct name name;
    struct address answer; /* or none */
    uint32_t queries, wasted_queries;
    int64_t wasted_time, slow_time; /* as in struct chain_fact */
    struct shape shape;             /* candidate i is `name` joined to the suffix of step i */
};

static inline size_t lookup_size(const struct lookup *lookup)
{
    return offsetof(struct lookup, shape.steps) + lookup->shape.count * sizeof(struct step);
}

/*
 * The lookup is valid only during the call. It may end after its last step, so copy no more than lookup_size() of it.
 */
typedef void lookup_fn(void *context, const struct lookup *lookup);
