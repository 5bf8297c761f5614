/*
 * A table of fixed capacity from addresses and ports to slot numbers, kept in order of last use. What a slot stands
 * for is in the owner's own array.
 */
#pragma once

#include "base/address.h"
#include "base/index.h"

struct flow_key {
    struct address source, destination;
    uint32_t first, second; /* two ports, or an IP id and a protocol */
};

struct flow {
    struct flow_key key;
    int64_t time; /* of its last use */
    uint32_t hash, older, newer;
};

struct flows {
    struct flow *slots; /* and one more, which closes the ring of `older` and `newer` */
    struct index index;
    uint64_t hash_key;
    uint32_t capacity, count;
    uint32_t free; /* the first of a list through `newer`; the slots from `count` on when that is empty */
};

void flows_init(struct flows *flows, uint32_t capacity);
void flows_free(struct flows *flows);

/* These give a slot, or INDEX_NONE. */
uint32_t flows_find(const struct flows *flows, const struct flow_key *key);
uint32_t flows_oldest(const struct flows *flows);

static inline bool flows_are_full(const struct flows *flows)
{
    return flows->count == flows->capacity;
}

/* Whether there is such a slot, and it was last used more than `timeout` from `now`. Clocks also step back. */
static inline bool flows_is_stale(const struct flows *flows, uint32_t slot, int64_t now, int64_t timeout)
{
    return slot != INDEX_NONE && (now - flows->slots[slot].time > timeout || flows->slots[slot].time - now > timeout);
}

/* The table must have room, and lack the key. */
uint32_t flows_add(struct flows *flows, const struct flow_key *key, int64_t now);
void flows_touch(struct flows *flows, uint32_t slot, int64_t now);
void flows_remove(struct flows *flows, uint32_t slot);
