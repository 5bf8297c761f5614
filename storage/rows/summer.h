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

/* Where the next row is to be written. Its sketch has its count and its room; its name has no number yet. */
struct summer_room {
    struct chain_fact *chain;
    struct name_buffer *name;
};

struct summer_room summer_room(struct summer *summer, size_t clients);
/* Takes the row that has been written there. */
void summer_add(struct summer *summer, struct facts *facts, struct summer_room room);
/* Sums the rows that still wait. */
void summer_flush(struct summer *summer);
/* The same, and releases its memory. */
void summer_finish(struct summer *summer);
