/* The look-ups here only guess what the facts will read. If a guess is wrong, that costs time and nothing else. */
#include "storage/rows/chain_queue.h"

#include <assert.h>

#include "base/thread.h"

enum {
    BLOCK_BYTES = 2 << 20, /* enough rows to be worth the start of a thread */
    GROUP = 32,            /* rows whose cache misses overlap */
    /* How much is prefetched: what most rows, names and sketches take. */
    USUAL_ROW = 192,
    USUAL_NAME = 24,
    USUAL_MEMBERS = 32,
    /* How many bytes ahead in a block, for the memory to arrive in time. */
    WRITE_AHEAD = 1024,
    SUM_AHEAD = 2048,
};

/* In a block, it is followed by its members and then its name, in whole words. */
struct waiting_chain {
    struct chain_fact chain;
    struct name name;
};

struct group {
    size_t count;
    struct guess {
        struct waiting_chain *row;
        uint32_t hash, likely; /* for the table that it is being looked up in */
    } at[GROUP];
};

#define EACH_WAITING(guess, group)                                                                                     \
    for (__typeof__ (&*(group)->at)(guess) = (group)->at; (guess) < (group)->at + (group)->count; (guess)++)

#define LARGEST_ROW (sizeof(struct waiting_chain) + SKETCH_MOST * sizeof(uint64_t) + sizeof(struct name_buffer))

static size_t waiting_size(const struct waiting_chain *row)
{
    return sizeof *row + (sketch_listed(&row->chain.clients) + (row->name.size + 7U) / 8) * sizeof(uint64_t);
}

static void prefetch_items(struct group *group, const struct index *index, const void *items, size_t size)
{
    EACH_WAITING (guess, group)
        index_prefetch(index, guess->hash);
    EACH_WAITING (guess, group) {
        guess->likely = index_next(index, guess->hash, &(uint32_t){guess->hash});
        if (guess->likely != INDEX_NONE)
            memory_prefetch((const char *)items + guess->likely * size, size);
    }
}

static void number_names(struct group *group, struct facts *facts)
{
    const struct interner *names = &facts->names;

    EACH_WAITING (guess, group)
        guess->hash = hash_bytes(names->key, guess->row->name.wire, guess->row->name.size);
    prefetch_items(group, &names->index, names->items.at, sizeof *names->items.at);
    EACH_WAITING (guess, group)
        if (guess->likely != INDEX_NONE)
            memory_prefetch(names->items.at[guess->likely].data, USUAL_NAME);
    EACH_WAITING (guess, group)
        guess->row->chain.name = facts_name_id(facts, guess->row->name);
}

static void sum_group(struct group *group, struct facts *facts)
{
    number_names(group, facts);
    EACH_WAITING (guess, group)
        guess->hash = hash_bytes(facts->key, &guess->row->chain, offsetof(struct chain_fact, lookups));
    prefetch_items(group, &facts->chains.index, facts->chains.at, sizeof *facts->chains.at);
    EACH_WAITING (guess, group) {
        const struct sketch *clients = guess->likely == INDEX_NONE ? NULL : &facts->chains.at[guess->likely].clients;

        if (clients && clients->capacity)
            memory_prefetch(clients->many, MIN_OF(clients->count + 1U, USUAL_MEMBERS) * sizeof *clients->many);
    }
    EACH_WAITING (guess, group)
        facts_sum_chain(facts, &guess->row->chain);
}

static void *sum_block(void *argument)
{
    const struct chain_block block = *(const struct chain_block *)argument;
    struct group group;

    for (size_t at = 0; at < block.used; sum_group(&group, block.facts)) {
        for (group.count = 0; group.count < GROUP && at < block.used; group.count++) {
            struct waiting_chain *row = group.at[group.count].row = (struct waiting_chain *)(block.bytes + at);

            at += waiting_size(row);
            memory_prefetch_to_write(block.bytes + MIN_OF(at + SUM_AHEAD, block.used), USUAL_ROW);
        }
    }
    return NULL;
}

void chain_queue_pause(struct chain_queue *queue)
{
    if (queue->busy)
        pthread_join(queue->thread, NULL);
    queue->busy = false;
}

static void hand_over(struct chain_queue *queue)
{
    chain_queue_pause(queue);

    char *spare = queue->summing.bytes;
    queue->summing = queue->filling;
    queue->filling = (struct chain_block){.bytes = spare};
    queue->thread = thread_start(sum_block, &queue->summing);
    queue->busy = true;
}

struct chain_fact *chain_queue_reserve(struct chain_queue *queue)
{
    struct chain_block *block = &queue->filling;

    if (block->used + LARGEST_ROW > BLOCK_BYTES)
        hand_over(queue);
    if (!block->bytes)
        block->bytes = memory_resize(NULL, BLOCK_BYTES, 1);

    struct waiting_chain *row = (struct waiting_chain *)(block->bytes + block->used);
    memory_prefetch_to_write(block->bytes + MIN_OF(block->used + WRITE_AHEAD, BLOCK_BYTES), USUAL_ROW);
    row->chain = (struct chain_fact){.clients = {.many = (uint64_t *)(row + 1), .capacity = SKETCH_MOST}};
    return &row->chain;
}

void chain_queue_add(struct chain_queue *queue, struct facts *facts, struct name name)
{
    struct waiting_chain *row = (struct waiting_chain *)(queue->filling.bytes + queue->filling.used);

    assert(row->chain.clients.many == (uint64_t *)(row + 1) && !row->chain.bucket);
    row->name = name;
    row->name.wire = memcpy(row->chain.clients.many + sketch_listed(&row->chain.clients), name.wire, name.size);
    queue->filling.facts = facts;
    queue->filling.used += waiting_size(row);
    assert(queue->filling.used <= BLOCK_BYTES);
}

void chain_queue_flush(struct chain_queue *queue)
{
    chain_queue_pause(queue);
    sum_block(&queue->filling);
    queue->filling.used = 0;
}

void chain_queue_finish(struct chain_queue *queue)
{
    chain_queue_flush(queue);
    free(queue->filling.bytes);
    free(queue->summing.bytes);
    *queue = (struct chain_queue){0};
}
