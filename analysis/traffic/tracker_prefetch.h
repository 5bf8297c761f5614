/* Sends for the memory that a tracker is about to read. Nothing here changes a result. */
#pragma once

#include "analysis/traffic/client_table.h"
#include "analysis/traffic/queue.h"

/* In events: about as many as are handled while one line comes from memory. */
enum { EVENT_STRIDE = 4, MOST_PREFETCHED = 1024 };

static inline void prefetch_pending(const struct slot *slot)
{
    for (size_t at = 0; at < MIN_OF(slot->size, (unsigned)MOST_PREFETCHED); at += 64)
        memory_prefetch_line((const char *)slot->pending + at);
}

/* A block has left the cache by the time it reaches the head. Each line here reads what the one before sent for. */
static inline void prefetch_behind_head(const struct queue *queue, const struct client_table *clients)
{
    if (queue_length(queue) <= 4)
        return;

    const struct slot *next = queue_slot(queue, queue->head + 1), *near = queue_slot(queue, queue->head + 2),
                      *far = queue_slot(queue, queue->head + 4);

    memory_prefetch_line(queue_slot(queue, queue->head + 12));
    prefetch_pending(far);
    memory_prefetch(&clients->all.at[far->client], offsetof(struct tracked_client, alias_time));
    index_prefetch(&queue->index, (uint32_t)far->key);
    learner_prefetch(&clients->all.at[near->client].learner, 0);
    learner_prefetch(&clients->all.at[next->client].learner, 1);
}

/* Whoever has a hash's first place in an index. It is mostly the one sought, and to make sure costs more. */
static inline uint32_t likely_item(const struct index *index, uint32_t hash)
{
    return index->slots ? index->slots[hash & index->mask].item - 1 : 0;
}

static inline void prefetch_first_events(const struct event *pool, const struct turns *turns)
{
    for (size_t i = 0; i < MIN_OF(turns->count, 4 * (size_t)EVENT_STRIDE); i++)
        memory_prefetch(turn_event(pool, turns->at[i]), sizeof *pool);
}

/* For the turns after `turn`. Each step reads what the one before it sent for, a stride earlier. */
static inline void prefetch_later_events(const struct queue *queue, const struct client_table *clients,
                                         const struct event *pool, const uint16_t *turn, const uint16_t *last)
{
    if (last - turn < 4 * EVENT_STRIDE)
        return;

    const struct event *event = turn_event(pool, turn[4 * EVENT_STRIDE]);

    memory_prefetch_line(event);
    memory_prefetch_line(event->short_name);

    event = turn_event(pool, turn[3 * EVENT_STRIDE]);
    index_prefetch(&queue->index, (uint32_t)event->key);
    index_prefetch(&clients->index, event->client_hash);

    event = turn_event(pool, turn[2 * EVENT_STRIDE]);
    memory_prefetch_line(queue_slot(queue, likely_item(&queue->index, (uint32_t)event->key)));
    memory_prefetch((const void *)((uintptr_t)clients->all.at +
                                   likely_item(&clients->index, event->client_hash) * sizeof *clients->all.at),
                    128);

    event = turn_event(pool, turn[EVENT_STRIDE]);

    const struct slot *slot = queue_slot(queue, likely_item(&queue->index, (uint32_t)event->key));

    if (((slot->key ^ event->key) | (slot->round == queue->round)) == 0)
        prefetch_pending(slot);
}
