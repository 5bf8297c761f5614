#include "storage/rows/chain_order.h"

#include <endian.h>

enum {
    WORD = sizeof(uint64_t),
    /* A sort key is an hour, the rank of a name and a shape. The hours up to LAST_TIME take the other 21 bits. */
    RANK_BITS = 27,
    SHAPE_BITS = 16,
    STRIDE = 2,         /* rows between two steps of prefetching, for the memory to arrive in time */
    NAME_PREFETCH = 32, /* bytes, which hold most names */
};

/* Eight bytes of a name, as its text has them. The interner pads a name with zeros to whole words. */
static bool text_key(const void *item, size_t level, uint64_t *key, const void *unused)
{
    const struct interned *name = item;
    uint8_t __attribute__((vector_size(WORD))) bytes = {0};

    (void)unused;
    if (level * WORD < name->size)
        memcpy(&bytes, (const uint8_t *)name->data + level * WORD, WORD);

    __typeof__(bytes) lengths = (__typeof__(bytes))(bytes - 1 < ' ');
    bytes = (bytes & ~lengths) | (lengths & '.');
    memcpy(key, &bytes, WORD);
    *key = be64toh(*key) << (level ? 0 : 8); /* the text has nothing for the first length */
    return level * WORD < name->size;
}

static uint32_t *rank_names(const struct interner *names)
{
    struct sort_item *order = memory_resize(NULL, names->items.count, sizeof *order);
    uint32_t *ranks = memory_resize(NULL, names->items.count, sizeof *ranks);

    for (size_t i = 0; i < names->items.count; i++)
        order[i].item = &names->items.at[i];
    sort_items(order, names->items.count, &(struct sort_order){.key = text_key});
    for (uint32_t i = 0; i < names->items.count; i++)
        ranks[(const struct interned *)order[i].item - names->items.at] = i;
    free(order);
    return ranks;
}

void chain_order_fill(struct chain_order *order, const int64_t *shape_ids)
{
    const struct facts *facts = order->facts;
    uint32_t *ranks = rank_names(&facts->names);

    VECTOR_RESERVE(&order->chains, facts->chains.count);
    VECTOR_EACH (chain, &facts->chains) {
        uint64_t key = (uint64_t)(chain->bucket / BUCKET_SPAN) << RANK_BITS | ranks[chain->name];

        *VECTOR_ADD(&order->chains) = (struct sort_item){key << SHAPE_BITS | (uint16_t)shape_ids[chain->shape], chain};
    }
    free(ranks);
    sort_keyed_items(order->chains.at, order->chains.count);
}

void chain_order_add(struct chain_order *order, const struct chain_fact *chain)
{
    VECTOR_ADD(&order->chains)->item = chain;
}

/* Each step reads what the one before it sent for. */
static void look_ahead(const struct facts *facts, const struct sort_item *next)
{
    const struct chain_fact *near = next[STRIDE].item, *far = next[2 * STRIDE].item;

    memory_prefetch(next[3 * STRIDE].item, sizeof *far);
    memory_prefetch_line(&facts->names.items.at[far->name]);
    memory_prefetch_line(sketch_members(&far->clients));
    memory_prefetch(facts_name(facts, near->name).wire, NAME_PREFETCH);
}

const struct chain_fact *chain_order_next(struct chain_order *order)
{
    if (order->next + 3 * STRIDE < order->chains.count)
        look_ahead(order->facts, &order->chains.at[order->next]);
    return order->next < order->chains.count ? order->chains.at[order->next++].item : NULL;
}

void chain_order_free(struct chain_order *order)
{
    VECTOR_FREE(&order->chains);
}
