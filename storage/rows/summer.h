/*
 * facts_sum_chain() for many rows. They are gathered in blocks, and a thread sums one block while the next is filled.
 * Among a million names each row waits for memory six times over, so each step is prefetched for a group of rows.
 */
#pragma once

#include <pthread.h>

#include "analysis/facts.h"

struct summer_block {
    struct facts *facts;
    char *bytes;
    size_t used;
};

/* A zeroed summer is empty. From summer_add() until summer_flush(), nothing else may use the facts. */
struct summer {
    struct summer_block filling, summing;
    bool busy;
    pthread_t thread;
};

/* `chain` lacks its name's number. */
void summer_add(struct summer *summer, struct facts *facts, const struct chain_fact *chain, struct name name);
/* Sums the rows that still wait. */
void summer_flush(struct summer *summer);
/* The same, and releases its memory. */
void summer_finish(struct summer *summer);
