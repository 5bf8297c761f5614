#include "analysis/traffic/overflow.h"

void overflow_add(struct overflow *overflow, size_t row, uint32_t hash)
{
    VECTOR_ADD(&overflow->waiting)->key = (uint64_t)row << 32 | hash;
}

/* The sort takes as much again. */
size_t overflow_bytes(const struct overflow *overflow)
{
    return 2 * overflow->waiting.count * sizeof *overflow->waiting.at;
}

void overflow_settle(struct overflow *overflow, struct facts *facts)
{
    if (!overflow->waiting.count)
        return;

    uint64_t *members = memory_resize(NULL, SKETCH_MOST, sizeof *members);
    const struct sort_item *next = overflow->waiting.at, *end = next + overflow->waiting.count;

    sort_keyed_items(overflow->waiting.at, overflow->waiting.count);
    while (next < end) {
        uint64_t row = next->key >> 32;
        size_t count = 0;

        for (; next < end && next->key >> 32 == row; next++)
            if (count < SKETCH_MOST && (!count || next->key != next[-1].key))
                members[count++] = sketch_member((uint32_t)next->key, 0);

        struct sketch more = sketch_over(members, count, false);
        sketch_join(&facts->chains.at[row].clients, &more, &facts->arena);
    }
    free(members);
    VECTOR_FREE(&overflow->waiting);
}
