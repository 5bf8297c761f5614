/*
 * facts_sum_chain() for many rows. Among a million names each row waits for memory six times over, so rows are taken in
 * groups, and each step is prefetched for the whole group.
 */
#pragma once

#include "analysis/facts.h"

enum { SUMMER_GROUP = 32 };

/* `chain` lacks its name's number; its sketch may point to `members`. */
struct waiting_chain {
    struct chain_fact chain;
    struct name_buffer name;
    uint32_t hash, likely; /* for the table that it is being looked up in */
    uint64_t members[SKETCH_SIZE];
};

/* A zeroed summer is empty. */
struct summer {
    struct waiting_chain rows[SUMMER_GROUP];
    size_t count;
};

/* Room for the next row, which counts once summer_add() is called. */
static inline struct waiting_chain *summer_next(struct summer *summer)
{
    return &summer->rows[summer->count];
}

void summer_add(struct summer *summer, struct facts *facts);
/* Sums the rows that still wait. */
void summer_flush(struct summer *summer, struct facts *facts);
