/*
 * facts_sum_chain() for many rows. They are queued in blocks, and a thread sums one block while the next is filled.
 * Among a million names each row waits for memory six times over, so each step is prefetched for a group of rows.
 */
#pragma once

#include <pthread.h>

#include "analysis/facts.h"

struct chain_block {
    struct facts *facts;
    char *bytes;
    size_t used;
};

/* A zeroed queue is empty. Its thread uses the names, chains, ticks and arena of the facts until it is paused. */
struct chain_queue {
    struct chain_block filling, summing;
    bool busy;
    pthread_t thread;
};

/* A zeroed chain to fill in, whose sketch has room for SKETCH_MOST. It lasts until the next call, or a flush. */
struct chain_fact *chain_queue_reserve(struct chain_queue *queue);
/* Queues the chain that was last reserved. The thread gives its name a number. */
void chain_queue_add(struct chain_queue *queue, struct facts *facts, struct name name);
/* Leaves the facts to the caller, until the next chain is reserved. */
void chain_queue_pause(struct chain_queue *queue);
/* The same, and sums the chains that still wait. */
void chain_queue_flush(struct chain_queue *queue);
/* The same, and releases its memory. */
void chain_queue_finish(struct chain_queue *queue);
