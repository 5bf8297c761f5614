/*
 * Numbers byte strings 0, 1, 2... in the order they are first added. With a vector beside it, it is a map. The stored
 * bytes are aligned to 8, are followed by 1 to 8 zeros up to a whole word, and never move. A zeroed interner is empty.
 */
#pragma once

#include "base/arena.h"
#include "base/index.h"
#include "base/name.h"
#include "base/vector.h"

struct interned {
    const void *data;
    size_t size;
};

struct interner {
    VECTOR(struct interned) items;
    struct index index;
    struct arena arena;
    uint64_t key;
};

/* The string's number. It is new if that equals the count of items before the call. */
uint32_t interner_add(struct interner *interner, const void *data, size_t size);
/* The string's number, or INDEX_NONE. */
uint32_t interner_find(const struct interner *interner, const void *data, size_t size);
size_t interner_bytes(const struct interner *interner);
void interner_free(struct interner *interner);

/* To send for what a search will read takes three steps, each when the one before has had time. */
static inline uint32_t interner_prefetch_slot(const struct interner *interner, const void *data, size_t size)
{
    uint32_t hash = hash_bytes(interner->key, data, size);

    index_prefetch(&interner->index, hash);
    return hash;
}

static inline uint32_t interner_prefetch_item(const struct interner *interner, uint32_t hash)
{
    uint32_t likely = index_next(&interner->index, hash, &hash);

    if (likely != INDEX_NONE)
        memory_prefetch_line(&interner->items.at[likely]);
    return likely;
}

static inline void interner_prefetch_data(const struct interner *interner, uint32_t likely)
{
    if (likely != INDEX_NONE)
        memory_prefetch(interner->items.at[likely].data, interner->items.at[likely].size);
}

static inline uint32_t interner_add_name(struct interner *interner, struct name name)
{
    return interner_add(interner, name.wire, name.size);
}

static inline uint32_t interner_find_name(const struct interner *interner, struct name name)
{
    return interner_find(interner, name.wire, name.size);
}

static inline struct name interner_name(const struct interner *interner, uint32_t id)
{
    return (struct name){interner->items.at[id].data, interner->items.at[id].size};
}
