#include "nat/audit/matching.h"

/* How many unmatched addresses are tried for a pool, which keeps a huge RRset from taking quadratic time. */
enum { LOOKAHEAD = 32 };

static void join(struct item *sent, struct item *arrived)
{
    sent->match = arrived;
    arrived->match = sent;
}

static uint32_t hash_item(const struct address *address)
{
    return hash_bytes(0, address, sizeof *address);
}

static void match_address(struct item *sent, const struct address *wanted, struct items *arrived, struct index *index)
{
    INDEX_EACH (i, index, hash_item(wanted))
        if (address_equal(&arrived->at[i].address, wanted)) {
            join(sent, &arrived->at[i]);
            index_remove(index, hash_item(wanted), i);
            return;
        }
}

static void match_exactly(struct items *sent, struct items *arrived, const struct nat_map *map, enum realm from)
{
    struct index unmatched = {0};
    struct address bound;

    for (uint32_t i = 0; i < arrived->count; i++)
        index_add(&unmatched, hash_item(&arrived->at[i].address), i);
    VECTOR_EACH (item, sent)
        if (nat_map_static(map, from, &item->address, &bound))
            match_address(item, &bound, arrived, &unmatched);
    VECTOR_EACH (item, sent)
        if (!item->match)
            match_address(item, &item->address, arrived, &unmatched);
    index_free(&unmatched);
}

static size_t next_unmatched(const struct items *items, size_t from)
{
    while (from < items->count && items->at[from].match)
        from++;
    return from;
}

static void match_pools(struct items *sent, struct items *arrived, const struct nat_map *map, enum realm from)
{
    size_t first = 0;

    VECTOR_EACH (item, sent) {
        first = next_unmatched(arrived, first);
        for (size_t i = first; !item->match && i < MIN_OF(arrived->count, first + LOOKAHEAD); i++)
            if (!arrived->at[i].match &&
                nat_map_relate(map, from, &item->address, &arrived->at[i].address) == BOND_DYNAMIC)
                join(item, &arrived->at[i]);
    }
}

void items_match(struct items *sent, struct items *arrived, const struct nat_map *map, enum realm from)
{
    size_t next = 0;

    match_exactly(sent, arrived, map, from);
    match_pools(sent, arrived, map, from);
    VECTOR_EACH (item, sent) {
        next = next_unmatched(arrived, next);
        if (!item->match && next < arrived->count)
            join(item, &arrived->at[next]);
    }
}
