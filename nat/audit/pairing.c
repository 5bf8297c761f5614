/*
 * Rounds go from a strict likeness to a loose one. In each, a message is tried with its few nearest lookalikes of the
 * other trace. A pair costs its distance in time plus a penalty for each difference, and the cheapest pairs are kept.
 */
#include "nat/audit/pairing.h"

#include "base/clock.h"
#include "nat/audit/grouping.h"
#include "nat/audit/skew.h"

enum { NEIGHBORS = 4 /* to either side */ };

/* A device holds a message for less than a client waits before it asks again. */
#define LONGEST_CROSSING (2 * SECOND)
/* Two messages that differ in what a device should keep are one only if they are this close. */
#define LONGEST_DOUBTFUL_CROSSING (100 * MILLISECOND)
/* A difference costs as much as this distance in time: a slight one breaks ties, and a grave one outweighs jitter. */
#define SLIGHT_PENALTY (2 * MILLISECOND)
#define GRAVE_PENALTY (50 * MILLISECOND)

struct candidate_pair {
    int64_t cost;
    uint32_t inside, outside;
};

struct candidate_pairs {
    struct trace *traces;
    const struct nat_map *map;
    struct skew skew;
    bool ids_kept;
    uint64_t pairs;
    VECTOR(struct candidate_pair) candidates;
};

/* Whether two PTR questions are about different addresses that the map does not tie together. */
static bool unexplained(const struct candidate_pairs *pairs, const struct sighting *inside,
                        const struct sighting *outside)
{
    return !address_equal(&inside->reverse, &outside->reverse) &&
           nat_map_relate(pairs->map, REALM_INSIDE, &inside->reverse, &outside->reverse) == BOND_UNMAPPED;
}

/*
 * It takes more to believe that an id was changed where most are kept, or that one PTR question was turned into
 * another, since any two look alike.
 */
static bool plausible(const struct candidate_pairs *pairs, const struct sighting *inside,
                      const struct sighting *outside, int64_t distance)
{
    int doubts = pairs->ids_kept + unexplained(pairs, inside, outside);

    if (inside->who.id == outside->who.id || !doubts)
        return true;
    return doubts == 1 && inside->outline == outside->outline && distance <= LONGEST_DOUBTFUL_CROSSING;
}

static int64_t surcharge(const struct candidate_pairs *pairs, const struct sighting *inside,
                         const struct sighting *outside)
{
    const struct conversation *a = &inside->who, *b = &outside->who;
    int slight = (a->id != b->id) + (inside->payload != outside->payload);
    int grave = (inside->outline != outside->outline) + (a->client_port != b->client_port) + (a->stream != b->stream) +
                !address_equal(&a->client, &b->client) + !address_equal(&a->server, &b->server) +
                unexplained(pairs, inside, outside);

    return slight * SLIGHT_PENALTY + grave * GRAVE_PENALTY;
}

static void place_bid(struct candidate_pairs *pairs, const struct place *ours, const struct place *theirs, int64_t due)
{
    const struct sighting *inside = &pairs->traces[REALM_INSIDE].sightings.at[ours->sighting];
    const struct sighting *outside = &pairs->traces[REALM_OUTSIDE].sightings.at[theirs->sighting];
    int64_t distance = llabs(theirs->time - due);

    if (distance <= LONGEST_CROSSING && plausible(pairs, inside, outside, distance))
        *VECTOR_ADD(&pairs->candidates) =
            (struct candidate_pair){distance + surcharge(pairs, inside, outside), ours->sighting, theirs->sighting};
}

/* Equal costs go in order of arrival. */
static int cheapest_first(const void *left, const void *right)
{
    const struct candidate_pair *a = left, *b = right;

    if (a->cost != b->cost)
        return COMPARE(a->cost, b->cost);
    return a->inside != b->inside ? COMPARE(a->inside, b->inside) : COMPARE(a->outside, b->outside);
}

static void award(struct candidate_pairs *pairs)
{
    VECTOR_SORT(&pairs->candidates, cheapest_first);
    VECTOR_EACH (candidate, &pairs->candidates) {
        struct sighting *inside = &pairs->traces[REALM_INSIDE].sightings.at[candidate->inside];
        struct sighting *outside = &pairs->traces[REALM_OUTSIDE].sightings.at[candidate->outside];

        if (inside->partner != INDEX_NONE || outside->partner != INDEX_NONE)
            continue;
        inside->partner = candidate->outside;
        outside->partner = candidate->inside;
        pairs->pairs++;
    }
    pairs->candidates.count = 0;
}

static size_t first_from(const struct place *places, size_t count, int64_t time)
{
    size_t low = 0;

    while (count) {
        size_t half = count / 2;
        bool early = places[low + half].time < time;

        low += early ? half + 1 : 0;
        count = early ? count - half - 1 : half;
    }
    return low;
}

/* The first of the places that are nearest to `time`. */
static size_t nearest(const struct place *places, size_t count, int64_t time)
{
    size_t next = first_from(places, count, time);

    if (next == count || (next && time - places[next - 1].time < places[next].time - time))
        return first_from(places, count, places[next - 1].time);
    return next;
}

static void pair_group(void *context, const struct message_group *group)
{
    struct candidate_pairs *pairs = context;
    const struct place *ours = group->at[REALM_INSIDE], *theirs = group->at[REALM_OUTSIDE];
    size_t count = group->count[REALM_OUTSIDE], center = 0;

    for (size_t i = 0; i < group->count[REALM_INSIDE]; i++) {
        int64_t due = ours[i].time + skew_at(&pairs->skew, ours[i].time);

        /* A burst with one timestamp, such as a transfer, must not all try the same few. */
        center = i && ours[i].time == ours[i - 1].time ? center + 1 : nearest(theirs, count, due);
        for (size_t j = center - MIN_OF(center, NEIGHBORS); j < MIN_OF(count, center + NEIGHBORS + 1); j++)
            place_bid(pairs, &ours[i], &theirs[j], due);
    }
    award(pairs);
}

static void undo(struct candidate_pairs *pairs)
{
    for (size_t realm = 0; realm < 2; realm++)
        VECTOR_EACH (sighting, &pairs->traces[realm].sightings)
            sighting->partner = INDEX_NONE;
    pairs->pairs = 0;
}

struct pairing pairing_run(struct trace traces[static 2], const struct nat_map *map)
{
    struct candidate_pairs pairs = {.traces = traces, .map = map};

    skew_estimate(&pairs.skew, traces);
    grouping_each(traces, LIKE_TOPIC_AND_ID, pair_group, &pairs);

    /* Through a device that changes ids, the few that agree do so by chance. */
    pairs.ids_kept = 4 * pairs.pairs > 3 * MIN_OF(traces[0].sightings.count, traces[1].sightings.count);
    if (10 * pairs.pairs < MIN_OF(traces[0].sightings.count, traces[1].sightings.count))
        undo(&pairs);
    grouping_each(traces, LIKE_TOPIC_AND_OUTLINE, pair_group, &pairs);
    grouping_each(traces, LIKE_TOPIC, pair_group, &pairs);

    struct pairing result = {pairs.pairs, pairs.skew.overall};
    skew_free(&pairs.skew);
    VECTOR_FREE(&pairs.candidates);
    return result;
}

/* 1 if the pools say that an end, with these two addresses, is an inside host; -1 if an outside one; else 0. */
static int home_by_pools(const struct nat_map *map, const struct address *inside, const struct address *outside)
{
    return !!nat_map_host_pool(map, REALM_INSIDE, inside) - !!nat_map_host_pool(map, REALM_OUTSIDE, outside);
}

/* The nearer to the server, the sooner its reply follows the query, whatever the clocks say. */
static int by_round_trip(const struct trace traces[static 2], const struct sighting *const pair[static 2])
{
    int64_t trips[2];

    for (size_t realm = 0; realm < COUNT_OF(trips); realm++) {
        if (pair[realm]->query == INDEX_NONE)
            return 0;
        trips[realm] = pair[realm]->time - traces[realm].sightings.at[pair[realm]->query].time;
    }
    return COMPARE((trips[REALM_OUTSIDE] - trips[REALM_INSIDE]) / 3, 0); /* less is rounding */
}

enum realm pairing_server_realm(const struct trace traces[static 2], const struct sighting *const pair[static 2],
                                const struct nat_map *map)
{
    const struct conversation *in = &pair[REALM_INSIDE]->who, *out = &pair[REALM_OUTSIDE]->who;
    struct address ignored;
    /* Strongest first. Each is positive if the server seems to be inside. */
    const int signs[] = {
        home_by_pools(map, &in->server, &out->server) - home_by_pools(map, &in->client, &out->client),
        address_equal(&in->client, &out->client) - address_equal(&in->server, &out->server),
        by_round_trip(traces, pair),
        pair[REALM_OUTSIDE]->zero_ttls - pair[REALM_INSIDE]->zero_ttls,
        nat_map_static(map, REALM_INSIDE, &in->server, &ignored) -
            nat_map_static(map, REALM_INSIDE, &in->client, &ignored),
        address_is_private(&in->server) - address_is_private(&in->client),
    };

    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (signs[i])
            return signs[i] > 0 ? REALM_INSIDE : REALM_OUTSIDE;
    return REALM_INSIDE;
}
