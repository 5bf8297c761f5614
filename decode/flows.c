#include "decode/flows.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"

void flows_init(struct flows *flows, uint32_t capacity)
{
    *flows = (struct flows){.slots = memory_alloc(capacity + (size_t)1, sizeof *flows->slots),
                            .hash_key = random_u64(),
                            .capacity = capacity,
                            .free = INDEX_NONE};
    flows->slots[capacity].older = flows->slots[capacity].newer = capacity;
}

void flows_free(struct flows *flows)
{
    index_free(&flows->index);
    free(flows->slots);
}

uint32_t flows_find(const struct flows *flows, const struct flow_key *key)
{
    uint32_t hash = hash_bytes(flows->hash_key, key, sizeof *key);

    INDEX_EACH (slot, &flows->index, hash)
        if (!memcmp(&flows->slots[slot].key, key, sizeof *key))
            return slot;
    return INDEX_NONE;
}

uint32_t flows_oldest(const struct flows *flows)
{
    return flows->count ? flows->slots[flows->capacity].newer : INDEX_NONE;
}

static void link_newest(struct flows *flows, uint32_t slot, int64_t now)
{
    struct flow *flow = &flows->slots[slot], *ring = &flows->slots[flows->capacity];

    flow->time = now;
    flow->older = ring->older;
    flow->newer = flows->capacity;
    flows->slots[ring->older].newer = slot;
    ring->older = slot;
}

static void unlink_slot(struct flows *flows, uint32_t slot)
{
    const struct flow *flow = &flows->slots[slot];

    flows->slots[flow->older].newer = flow->newer;
    flows->slots[flow->newer].older = flow->older;
}

uint32_t flows_add(struct flows *flows, const struct flow_key *key, int64_t now)
{
    uint32_t slot = flows->free == INDEX_NONE ? flows->count : flows->free;
    struct flow *flow = &flows->slots[slot];

    assert(!flows_are_full(flows) && flows_find(flows, key) == INDEX_NONE);
    if (slot == flows->free)
        flows->free = flow->newer;
    flows->count++;
    flow->key = *key;
    flow->hash = hash_bytes(flows->hash_key, key, sizeof *key);
    index_add(&flows->index, flow->hash, slot);
    link_newest(flows, slot, now);
    return slot;
}

void flows_touch(struct flows *flows, uint32_t slot, int64_t now)
{
    unlink_slot(flows, slot);
    link_newest(flows, slot, now);
}

void flows_remove(struct flows *flows, uint32_t slot)
{
    assert(flows_find(flows, &flows->slots[slot].key) == slot);
    index_remove(&flows->index, flows->slots[slot].hash, slot);
    unlink_slot(flows, slot);
    flows->slots[slot].newer = flows->free;
    flows->free = slot;
    flows->count--;
}
