#include "analysis/traffic/queue.h"

#include <stdlib.h>

/* Tickets wrap at a power of two that no ring reaches. */
enum { TICKETS = 1 << 30, FIRST_SLOTS = 64 };

static void resize(struct queue *queue, uint32_t size)
{
    struct slot *slots = memory_alloc(size, sizeof *slots);

    for (uint32_t i = 0; i < queue_length(queue); i++)
        slots[(queue->head + i) & (size - 1)] = *queue_slot(queue, queue->head + i);
    free(queue->slots);
    queue->slots = slots;
    queue->mask = size - 1;
    index_reserve(&queue->index, 2 * (size_t)queue->mask); /* sparse, so that most searches end at once */
}

void queue_init(struct queue *queue)
{
    *queue = (struct queue){0};
    resize(queue, FIRST_SLOTS);
}

void queue_free(struct queue *queue)
{
    for (uint32_t i = 0; i < queue_length(queue); i++)
        free(queue_slot(queue, queue->head + i)->pending);
    free(queue->slots);
    index_free(&queue->index);
}

struct slot *queue_push(struct queue *queue, struct pending_exchanges *pending, uint64_t key, uint32_t client,
                        int64_t now)
{
    uint32_t ticket = (queue->head + queue_length(queue)) % TICKETS;

    assert(!queue_find(queue, key));
    if (queue_length(queue) > queue->mask)
        resize(queue, 2 * (queue->mask + 1));
    index_add(&queue->index, (uint32_t)key, ticket);
    *queue_slot(queue, ticket) = (struct slot){pending, now, key, client, pending->size, queue->round};
    return queue_slot(queue, ticket);
}

void queue_pop(struct queue *queue)
{
    index_remove(&queue->index, (uint32_t)queue_head(queue)->key, queue->head);
    queue->head = (queue->head + 1) % TICKETS;
}
