/*
 * The records lie in a ring in the order of their arrival, and a heap orders them by time. `head` and `tail` only
 * grow until the ring is empty. A record never wraps: one that is already taken pads out the ring's end. The
 * record at `head`, if any, is never taken.
 */
#include "capture/reorder.h"

#include <assert.h>

#include "base/vector.h"

struct record {
    int64_t arrival;
    uint32_t size, wire_size, link;
    uint32_t span : 31; /* to the next record */
    bool taken : 1;
};

struct entry {
    int64_t time;
    uint64_t position;
};

struct reorder {
    struct record *ring; /* positions and spans count in units of a record's header */
    uint64_t capacity, head, tail;
    VECTOR(struct entry) heap;
};

struct reorder *reorder_create(size_t capacity)
{
    struct reorder *reorder = memory_alloc(1, sizeof *reorder);

    reorder->capacity = capacity / sizeof *reorder->ring;
    reorder->ring = memory_alloc(reorder->capacity, sizeof *reorder->ring);
    return reorder;
}

void reorder_destroy(struct reorder *reorder)
{
    VECTOR_FREE(&reorder->heap);
    free(reorder->ring);
    free(reorder);
}

static struct record *record_at(const struct reorder *reorder, uint64_t position)
{
    return &reorder->ring[position % reorder->capacity];
}

static bool precedes(struct entry a, struct entry b)
{
    return a.time != b.time ? a.time < b.time : a.position < b.position;
}

static void heap_push(struct reorder *reorder, struct entry entry)
{
    size_t hole = reorder->heap.count;

    *VECTOR_ADD(&reorder->heap) = entry;
    for (; hole && precedes(entry, reorder->heap.at[(hole - 1) / 2]); hole = (hole - 1) / 2)
        reorder->heap.at[hole] = reorder->heap.at[(hole - 1) / 2];
    reorder->heap.at[hole] = entry;
}

static struct entry heap_pop(struct reorder *reorder)
{
    struct entry *heap = reorder->heap.at, first = heap[0], last = heap[--reorder->heap.count];
    size_t hole = 0;

    for (size_t child; (child = 2 * hole + 1) < reorder->heap.count; hole = child) {
        child += child + 1 < reorder->heap.count && precedes(heap[child + 1], heap[child]);
        if (!precedes(heap[child], last))
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = last;
    return first;
}

bool reorder_put(struct reorder *reorder, const struct packet *packet, int64_t arrival)
{
    uint32_t span = (uint32_t)(1 + (packet->size + sizeof(struct record) - 1) / sizeof(struct record));
    uint64_t to_end = reorder->capacity - reorder->tail % reorder->capacity, padding = span > to_end ? to_end : 0;

    assert(span <= reorder->capacity);
    if (reorder->tail + padding + span - reorder->head > reorder->capacity)
        return false;
    if (padding)
        *record_at(reorder, reorder->tail) = (struct record){.span = padding & INT32_MAX, .taken = true};
    reorder->tail += padding;

    struct record *record = record_at(reorder, reorder->tail);
    *record = (struct record){arrival, packet->size, packet->wire_size, packet->link, span & INT32_MAX, false};
    memcpy(record + 1, packet->data, packet->size);
    heap_push(reorder, (struct entry){packet->time, reorder->tail});
    reorder->tail += span;
    return true;
}

bool reorder_take(struct reorder *reorder, int64_t deadline, struct packet *packet)
{
    if (reorder_is_empty(reorder) || record_at(reorder, reorder->head)->arrival > deadline)
        return false;

    struct entry entry = heap_pop(reorder);
    struct record *record = record_at(reorder, entry.position);
    *packet = (struct packet){entry.time, (const uint8_t *)(record + 1), record->size, record->wire_size, record->link};
    record->taken = true;
    while (reorder->head < reorder->tail && record_at(reorder, reorder->head)->taken)
        reorder->head += record_at(reorder, reorder->head)->span;
    /* Starting over keeps a quiet sensor from touching the whole ring. */
    if (reorder_is_empty(reorder))
        reorder->head = reorder->tail = 0;
    return true;
}

bool reorder_is_empty(const struct reorder *reorder)
{
    return !reorder->heap.count;
}
