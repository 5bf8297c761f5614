/* The look-ups here only guess what the facts will read. If a guess is wrong, that costs time and nothing else. */
#include "storage/rows/summer.h"

#define EACH_WAITING(row, summer)                                                                                      \
    for (struct waiting_chain * (row) = (summer)->rows; (row) < (summer)->rows + (summer)->count; (row)++)

static void prefetch_items(struct summer *summer, const struct index *index, const void *items, size_t size)
{
    EACH_WAITING (row, summer)
        index_prefetch(index, row->hash);
    EACH_WAITING (row, summer) {
        row->likely = index_next(index, row->hash, &(uint32_t){row->hash});
        if (row->likely != INDEX_NONE) {
            memory_prefetch_line((const char *)items + row->likely * size);
            memory_prefetch_line((const char *)items + (row->likely + 1) * size - 1);
        }
    }
}

static void number_names(struct summer *summer, struct facts *facts)
{
    const struct interner *names = &facts->names;

    EACH_WAITING (row, summer)
        row->hash = hash_bytes(names->key, row->name.wire, row->name.size);
    prefetch_items(summer, &names->index, names->items.at, sizeof *names->items.at);
    EACH_WAITING (row, summer)
        if (row->likely != INDEX_NONE)
            memory_prefetch_line(names->items.at[row->likely].data);
    EACH_WAITING (row, summer)
        row->chain.name = facts_name_id(facts, name_of(&row->name));
}

void summer_flush(struct summer *summer, struct facts *facts)
{
    number_names(summer, facts);
    EACH_WAITING (row, summer)
        row->hash = hash_bytes(facts->key, &row->chain, offsetof(struct chain_fact, lookups));
    prefetch_items(summer, &facts->chains.index, facts->chains.at, sizeof *facts->chains.at);
    EACH_WAITING (row, summer)
        if (row->likely != INDEX_NONE)
            memory_prefetch_line(sketch_members(&facts->chains.at[row->likely].clients));
    EACH_WAITING (row, summer)
        facts_sum_chain(facts, &row->chain);
    summer->count = 0;
}

void summer_add(struct summer *summer, struct facts *facts)
{
    if (++summer->count == SUMMER_GROUP)
        summer_flush(summer, facts);
}
