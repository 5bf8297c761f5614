/*
 * The pending exchanges of one tracker, the oldest first, and found by the key of their events. Each block is in the
 * ring once, and in the index under its ticket: the number of its place in the queue.
 */
#pragma once

#include <assert.h>

#include "analysis/traffic/pending.h"
#include "base/index.h"

struct slot {
    struct pending_exchanges *pending;
    int64_t queued;
    uint64_t key;    /* of its events */
    uint32_t client; /* a number in the client table */
    uint16_t size;   /* of the block, and the round in which it was last used: hints for prefetching */
    uint16_t round;
};

struct queue {
    struct slot *slots;
    uint32_t mask, head;
    uint16_t round; /* counts the batches */
    struct index index;
};

void queue_init(struct queue *queue);
/* Frees the blocks too. */
void queue_free(struct queue *queue);

/* The result is valid until the next push. */
struct slot *queue_push(struct queue *queue, struct pending_exchanges *pending, uint64_t key, uint32_t client,
                        int64_t now);
void queue_pop(struct queue *queue);

static inline uint32_t queue_length(const struct queue *queue)
{
    return queue->index.count;
}

static inline struct slot *queue_slot(const struct queue *queue, uint32_t ticket)
{
    return &queue->slots[ticket & queue->mask];
}

static inline struct slot *queue_head(const struct queue *queue)
{
    assert(queue_length(queue));
    return queue_slot(queue, queue->head);
}

static inline struct slot *queue_find(const struct queue *queue, uint64_t key)
{
    INDEX_EACH (ticket, &queue->index, (uint32_t)key)
        if (queue_slot(queue, ticket)->key == key)
            return queue_slot(queue, ticket);
    return NULL;
}
