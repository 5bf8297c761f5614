/* The look-ups here only guess what the facts will read. If a guess is wrong, that costs time and nothing else. */
#include "storage/rows/summer.h"

#include "base/thread.h"

enum { BLOCK_BYTES = 2 << 20, GROUP = 32 };

/* In a block, it is followed by its members and then as much of a name buffer as its name needs. */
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

#define LARGEST_ROW (sizeof(struct waiting_chain) + SKETCH_SIZE * sizeof(uint64_t) + sizeof(struct name_buffer))

static size_t waiting_size(const struct waiting_chain *row)
{
    size_t name_size = offsetof(struct name_buffer, wire) + row->name.size;

    return sizeof *row + (row->chain.clients.count + (name_size + 7) / 8) * sizeof(uint64_t);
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
            memory_prefetch(names->items.at[guess->likely].data, 24);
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
            memory_prefetch(clients->many, MIN_OF(clients->count + 1U, 32) * sizeof *clients->many);
    }
    EACH_WAITING (guess, group)
        facts_sum_chain(facts, &guess->row->chain);
}

static void *sum_block(void *argument)
{
    const struct summer_block block = *(const struct summer_block *)argument;
    struct group group;

    for (size_t at = 0; at < block.used; sum_group(&group, block.facts)) {
        for (group.count = 0; group.count < GROUP && at < block.used; group.count++) {
            struct waiting_chain *row = group.at[group.count].row = (struct waiting_chain *)(block.bytes + at);

            at += waiting_size(row);
            memory_prefetch_to_write(block.bytes + MIN_OF(at + 2048, block.used), 192);
        }
    }
    return NULL;
}

static void wait_for_thread(struct summer *summer)
{
    if (summer->busy)
        pthread_join(summer->thread, NULL);
    summer->busy = false;
}

static void hand_over(struct summer *summer)
{
    wait_for_thread(summer);

    char *spare = summer->summing.bytes;
    summer->summing = summer->filling;
    summer->filling = (struct summer_block){.bytes = spare};
    summer->thread = thread_start(sum_block, &summer->summing);
    summer->busy = true;
}

struct summer_room summer_room(struct summer *summer, size_t clients)
{
    struct summer_block *block = &summer->filling;

    if (block->used + LARGEST_ROW > BLOCK_BYTES)
        hand_over(summer);
    if (!block->bytes)
        block->bytes = memory_resize(NULL, BLOCK_BYTES, 1);

    struct waiting_chain *row = (struct waiting_chain *)(block->bytes + block->used);
    uint64_t *members = (uint64_t *)(row + 1);

    memory_prefetch_to_write(block->bytes + MIN_OF(block->used + 1024, BLOCK_BYTES), 192);
    row->chain.clients = (struct sketch){.many = members, .count = (uint16_t)clients, .capacity = SKETCH_SIZE};
    return (struct summer_room){&row->chain, (struct name_buffer *)(members + clients)};
}

void summer_add(struct summer *summer, struct facts *facts, struct summer_room room)
{
    struct waiting_chain *row = (struct waiting_chain *)room.chain;

    row->name = name_of(room.name);
    summer->filling.facts = facts;
    summer->filling.used += waiting_size(row);
}

void summer_flush(struct summer *summer)
{
    wait_for_thread(summer);
    sum_block(&summer->filling);
    summer->filling.used = 0;
}

void summer_finish(struct summer *summer)
{
    summer_flush(summer);
    free(summer->filling.bytes);
    free(summer->summing.bytes);
    *summer = (struct summer){0};
}
