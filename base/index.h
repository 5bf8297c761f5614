/*
 * A hash index: from the hash of a key to the numbers of the items that may have it. The items, and the comparison of
 * keys, are the caller's. Open addressing with a linear search, at most half full. A zeroed index is empty.
 *
 * Keys come from strangers, so hash them with hash_bytes() under a key from random_u64().
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/memory.h"

#define INDEX_NONE UINT32_MAX

struct index_slot {
    uint32_t hash;
    uint32_t item; /* plus one; 0 in a free slot */
};

struct index {
    struct index_slot *slots;
    uint32_t mask, count;
};

static inline uint32_t hash_bytes(uint64_t key, const void *data, size_t size)
{
    return (uint32_t)XXH3_64bits_withSeed(data, size, key);
}

/* Mixes two words, each of which has been blended with a key of its own. */
static inline uint64_t hash_pair(uint64_t a, uint64_t b)
{
#ifdef __x86_64__ /* where GCC passes a product of 128 bits through the stack */
    __asm__("mulq %1" : "+a"(a), "+d"(b) : : "cc");
    return a ^ b;
#else
    return XXH3_mul128_fold64(a, b);
#endif
}

/* The next item with `hash`, or INDEX_NONE. `*position` starts as the hash. */
static inline uint32_t index_next(const struct index *index, uint32_t hash, uint32_t *position)
{
    if (!index->slots)
        return INDEX_NONE;
    for (;;) {
        struct index_slot slot = index->slots[(*position)++ & index->mask];

        if (!slot.item || slot.hash == hash)
            return slot.item - 1;
    }
}

#define INDEX_EACH(item, index, hash)                                                                                  \
    for (uint32_t item##_position = (hash), (item); ((item) = index_next(index, hash, &item##_position)) != INDEX_NONE;)

static inline void index_prefetch(const struct index *index, uint32_t hash)
{
    if (index->slots)
        memory_prefetch_line(&index->slots[hash & index->mask]);
}

static inline size_t index_bytes(const struct index *index)
{
    return index->slots ? (index->mask + (size_t)1) * sizeof *index->slots : 0;
}

/* Makes room for `count` items in all. */
void index_reserve(struct index *index, size_t count);
void index_add(struct index *index, uint32_t hash, uint32_t item);
/* The item must be there. */
void index_remove(struct index *index, uint32_t hash, uint32_t item);
void index_free(struct index *index);
