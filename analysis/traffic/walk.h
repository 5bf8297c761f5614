/*
 * Reads pending exchanges as walks. A walk is the exchanges of one lookup, in steps of one candidate. docs/method.md
 * has the rules.
 */
#pragma once

#include "analysis/traffic/learner.h"
#include "analysis/traffic/pending.h"

#define NO_EXCHANGE UINT8_MAX

struct walk {
    int64_t start, last;           /* its first and last message */
    int64_t gap;                   /* the last wait for a query that a response caused, or -1 */
    uint8_t steps[MAX_CANDIDATES]; /* the first exchange of each */
    uint8_t count;
    uint8_t base;   /* the size of the name as given; that of the candidate while there is one */
    bool novel;     /* the client's known lists do not explain it */
    uint8_t manner; /* enum manner, as far as its moves show it */
    bool waiting;   /* its last candidate has a query without a response */
};

struct reading {
    struct walk walks[PENDING_MAX_EXCHANGES];
    uint8_t next[PENDING_MAX_EXCHANGES]; /* links the exchanges of a step */
    size_t count;
};

/* A new link between candidates is taken on trust only in walks that began after `trust_after`. */
void walk_read(struct reading *reading, const struct pending_exchanges *pending, const struct learner *learner,
               int64_t trust_after);

/* False if the walk is no lookup of its own. The lookup's names are views of the block, and its client is not set. */
bool walk_lookup(const struct reading *reading, const struct pending_exchanges *pending, const struct walk *walk,
                 struct lookup *out);

/* Of a walk with several candidates: enum manner. */
unsigned walk_manner(const struct reading *reading, const struct pending_exchanges *pending, const struct walk *walk);

#define STEP_EACH(i, reading, first) for (uint8_t(i) = (first); (i) != NO_EXCHANGE; (i) = (reading)->next[i])
