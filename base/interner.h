/*
 * Numbers byte strings 0, 1, 2... in the order they are first added. With a vector beside it, it is a map. The stored
 * bytes are aligned to 8, are followed by a zero, and never move. A zeroed interner is empty.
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

static inline void interner_prefetch(const struct interner *interner, const void *data, size_t size)
{
    index_prefetch(&interner->index, hash_bytes(interner->key, data, size));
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
