#include "base/index.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory.h"

enum { FIRST_SIZE = 16 };

static void place(struct index *index, struct index_slot slot)
{
    uint32_t position = slot.hash;

    while (index->slots[position & index->mask].item)
        position++;
    index->slots[position & index->mask] = slot;
}

void index_reserve(struct index *index, size_t count)
{
    struct index old = *index;
    size_t size = FIRST_SIZE;

    if (count > UINT32_MAX / 4)
        memory_exhausted();
    while (size < 2 * count)
        size *= 2;
    if (size - 1 <= old.mask)
        return;
    index->mask = (uint32_t)(size - 1);
    index->slots = memory_alloc(index->mask + (size_t)1, sizeof *index->slots);
    for (uint32_t i = 0; old.slots && i <= old.mask; i++)
        if (old.slots[i].item)
            place(index, old.slots[i]);
    free(old.slots);
}

void index_add(struct index *index, uint32_t hash, uint32_t item)
{
    assert(item != INDEX_NONE);
    if (!index->slots || index->count > index->mask / 2)
        index_reserve(index, index->count + (size_t)1);
    place(index, (struct index_slot){hash, item + 1});
    index->count++;
    assert(index->count <= index->mask / 2 + 1);
}

void index_remove(struct index *index, uint32_t hash, uint32_t item)
{
    struct index_slot *slots = index->slots;
    uint32_t mask = index->mask, gap = hash & mask;

    while (slots[gap].item != item + 1) {
        assert(slots[gap].item);
        gap = (gap + 1) & mask;
    }
    /* Move back each later slot of the run whose home is not past the gap. */
    for (uint32_t next = (gap + 1) & mask; slots[next].item; next = (next + 1) & mask) {
        if (((next - slots[next].hash) & mask) >= ((next - gap) & mask)) {
            slots[gap] = slots[next];
            gap = next;
        }
    }
    slots[gap].item = 0;
    index->count--;
}

void index_free(struct index *index)
{
    free(index->slots);
    *index = (struct index){0};
}
