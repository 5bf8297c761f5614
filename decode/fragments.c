#include "decode/fragments.h"

#include <stdlib.h>

#include "base/memory.h"
#include "decode/assembly.h"
#include "decode/flows.h"

/* A finished datagram keeps its slot, so that a mirror's late copy of its last fragment is not taken for a loss. */
struct datagram {
    uint64_t packets; /* not yet counted */
    uint32_t size;    /* 0 until the last fragment has come */
    bool finished;    /* once; what is here now is a repetition */
    struct assembly assembly;
};

struct fragments {
    struct verdict_counts *counts;
    struct flows flows;
    struct datagram datagrams[FRAGMENTS_MAX_DATAGRAMS];
    uint8_t whole[UINT16_MAX]; /* apart from the slots, since it may hold a tunnelled fragment that claims one */
};

struct fragments *fragments_create(struct verdict_counts *counts)
{
    struct fragments *fragments = memory_alloc(1, sizeof *fragments);

    fragments->counts = counts;
    flows_init(&fragments->flows, FRAGMENTS_MAX_DATAGRAMS);
    return fragments;
}

void fragments_destroy(struct fragments *fragments)
{
    flows_free(&fragments->flows);
    free(fragments);
}

static void restart(struct datagram *datagram)
{
    datagram->packets = datagram->size = datagram->assembly.count = 0;
}

static void give_up(struct fragments *fragments, struct datagram *datagram)
{
    fragments->counts->packets[datagram->finished ? SKIP_REPEATED : SKIP_INCOMPLETE_FRAGMENTS] += datagram->packets;
    datagram->finished = false;
    restart(datagram);
}

static void drop(struct fragments *fragments, uint32_t slot)
{
    give_up(fragments, &fragments->datagrams[slot]);
    flows_remove(&fragments->flows, slot);
}

static struct datagram *datagram_of(struct fragments *fragments, const struct headers *headers, int64_t now)
{
    struct flows *flows = &fragments->flows;
    struct flow_key key = {headers->source, headers->destination, headers->ip_id, headers->protocol};

    while (flows_is_stale(flows, flows_oldest(flows), now, FRAGMENTS_TIMEOUT))
        drop(fragments, flows_oldest(flows));

    uint32_t slot = flows_find(flows, &key);
    if (slot != INDEX_NONE) {
        flows_touch(flows, slot, now);
        return &fragments->datagrams[slot];
    }
    if (flows_are_full(flows)) {
        fragments->counts->evicted_fragments += !fragments->datagrams[flows_oldest(flows)].finished;
        drop(fragments, flows_oldest(flows));
    }
    return &fragments->datagrams[flows_add(flows, &key, now)];
}

/* When it does not, the IP id has been used again, or someone is forging fragments. */
static bool belongs(const struct datagram *datagram, const struct headers *headers, uint32_t end)
{
    const struct assembly *assembly = &datagram->assembly;

    if (datagram->size && end > datagram->size)
        return false;
    if (!headers->more_fragments && assembly->count && assembly->runs[assembly->count - 1].end > end)
        return false;
    return !assembly_contradicts(assembly, headers->fragment_offset, headers->in);
}

uint64_t fragments_add(struct fragments *fragments, const struct headers *headers, int64_t now, uint64_t packets,
                       struct cursor *payload)
{
    size_t size = cursor_left(&headers->in), end = headers->fragment_offset + size;

    if (!size || end > sizeof fragments->whole || (headers->more_fragments && size % 8)) {
        fragments->counts->packets[SKIP_MALFORMED_IP] += packets;
        return 0;
    }

    struct datagram *datagram = datagram_of(fragments, headers, now);
    if (!belongs(datagram, headers, (uint32_t)end))
        give_up(fragments, datagram);
    datagram->packets += packets;
    if (assembly_add(&datagram->assembly, headers->fragment_offset, headers->in) && !headers->more_fragments)
        datagram->size = (uint32_t)end;
    if (!datagram->size || !assembly_covers(&datagram->assembly, 0, datagram->size))
        return 0;

    *payload = cursor_over(memcpy(fragments->whole, datagram->assembly.bytes, datagram->size), datagram->size);
    packets = datagram->packets;
    datagram->finished = true;
    restart(datagram);
    return packets;
}

void fragments_finish(struct fragments *fragments)
{
    while (fragments->flows.count)
        drop(fragments, flows_oldest(&fragments->flows));
}
