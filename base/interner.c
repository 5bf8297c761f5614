#include "base/interner.h"

#include "base/random.h"

static uint32_t find(const struct interner *interner, uint32_t hash, const void *data, size_t size)
{
    INDEX_EACH (id, &interner->index, hash) {
        const struct interned *item = &interner->items.at[id];

        if (item->size == size && (!size || !memcmp(item->data, data, size)))
            return id;
    }
    return INDEX_NONE;
}

uint32_t interner_find(const struct interner *interner, const void *data, size_t size)
{
    return interner->items.count ? find(interner, hash_bytes(interner->key, data, size), data, size) : INDEX_NONE;
}

uint32_t interner_add(struct interner *interner, const void *data, size_t size)
{
    if (!interner->items.count)
        interner->key = random_u64();

    uint32_t hash = hash_bytes(interner->key, data, size), id = find(interner, hash, data, size);
    if (id != INDEX_NONE)
        return id;

    void *copy = arena_alloc(&interner->arena, 1, size + 1);
    if (size)
        memcpy(copy, data, size);
    id = (uint32_t)interner->items.count;
    *VECTOR_ADD(&interner->items) = (struct interned){copy, size};
    index_add(&interner->index, hash, id);
    return id;
}

size_t interner_bytes(const struct interner *interner)
{
    return interner->items.count * sizeof *interner->items.at + index_bytes(&interner->index) + interner->arena.bytes;
}

void interner_free(struct interner *interner)
{
    VECTOR_FREE(&interner->items);
    index_free(&interner->index);
    arena_free(&interner->arena);
}
