#include "analysis/traffic/tally_index.h"

#include <assert.h>

#include "base/random.h"

void tally_index_init(struct tally_index *index)
{
    for (size_t i = 0; i < COUNT_OF(index->keys); i++)
        index->keys[i] = random_u64();
}

void tally_index_clear(struct tally_index *index)
{
    index_free(&index->chains);
    VECTOR_FREE(&index->proofs);
}

uint64_t tally_index_digest(const struct tally_index *index, int64_t bucket, uint32_t name, uint32_t shape)
{
    return hash_pair((uint64_t)bucket ^ index->keys[3], ((uint64_t)name << 32 | shape) ^ index->keys[4]);
}

struct chain_fact *tally_index_add_chain(struct tally_index *index, struct facts *facts, uint64_t digest,
                                         int64_t bucket, uint32_t name, uint32_t shape)
{
    assert(index->proofs.count == facts->chains.count);
    index_add(&index->chains, (uint32_t)digest, (uint32_t)index->proofs.count);
    *VECTOR_ADD(&index->proofs) = (uint32_t)(digest >> 32);

    struct chain_fact *row = VECTOR_ADD(&facts->chains);

    row->bucket = bucket;
    row->name = name;
    row->shape = shape;
    return row;
}

static struct client_fact *hinted_client(const struct tally_index *index, const struct facts *facts, uint32_t hash)
{
    uint32_t hint = index->client_hints[hash % CLIENT_HINTS];

    return hint < facts->clients.count ? &facts->clients.at[hint] : NULL;
}

struct client_fact *tally_index_client(struct tally_index *index, struct facts *facts, const struct keyed_lookup *keyed,
                                       int64_t bucket)
{
    struct client_fact *row = hinted_client(index, facts, keyed->client_hash);

    if (!row || row->bucket != bucket || !address_equal(&row->address, &keyed->client)) {
        row = facts_add_client(facts, &(struct client_fact){.bucket = bucket, .address = keyed->client});
        row->hours = 1U << (bucket % DAY / HOUR);
        row->hours_seen = 1;
        index->client_hints[keyed->client_hash % CLIENT_HINTS] = (uint32_t)(row - facts->clients.at);
    }
    return row;
}

static uint64_t digest_of(const struct tally_index *index, const struct lookup *lookup)
{
    const struct shape *shape = &lookup->shape;
    const uint64_t *keys = index->keys;
    uint64_t digest = hash_pair(address_half(&shape->server, 0) ^ keys[0], address_half(&shape->server, 1) ^ keys[1]);

    digest = hash_pair(digest,
                       ((uint64_t)(lookup->time / BUCKET_SPAN) << 16 | shape->group * 256U | shape->marks) ^ keys[2]);
    for (const struct step *step = shape->steps; step < shape->steps + shape->count; step++) {
        uint32_t outcome;

        memcpy(&outcome, &step->result, sizeof outcome);
        digest = hash_pair(digest, outcome ^ keys[2]);
        if (step->suffix.size)
            digest = XXH3_64bits_withSeed(step->suffix.wire, step->suffix.size, digest);
    }
    return XXH3_64bits_withSeed(lookup->name.wire, lookup->name.size, digest);
}

static void make_keys(const struct lookahead *ahead, const struct lookup *lookup, struct keyed_lookup *keyed)
{
    keyed->lookup = lookup;
    keyed->client = ahead->key ? pseudonym_of(ahead->key, &lookup->client) : lookup->client;
    keyed->client_hash = sketch_hash(&keyed->client);
    keyed->digest = digest_of(ahead->index, lookup);
    index_prefetch(&ahead->index->chains, (uint32_t)keyed->digest);
    memory_prefetch_line(&ahead->index->client_hints[keyed->client_hash % CLIENT_HINTS]);
}

static void prefetch_rows(const struct lookahead *ahead, struct keyed_lookup *keyed)
{
    const struct lookup *lookup = keyed->lookup;
    uint32_t position = (uint32_t)keyed->digest;

    memory_prefetch(hinted_client(ahead->index, ahead->facts, keyed->client_hash), sizeof(struct client_fact));
    keyed->likely_row = index_next(&ahead->index->chains, position, &position);
    if (keyed->likely_row == INDEX_NONE) {
        keyed->likely_name = interner_prefetch_slot(&ahead->facts->names, lookup->name.wire, lookup->name.size);
        quota_prefetch(ahead->quota, fold_kind_of(&lookup->shape), lookup->name);
        return;
    }
    memory_prefetch(&ahead->facts->chains.at[keyed->likely_row], sizeof(struct chain_fact));
    memory_prefetch_line(&ahead->index->proofs.at[keyed->likely_row]);
}

static void prefetch_members(const struct facts *facts, struct keyed_lookup *keyed)
{
    if (keyed->likely_row == INDEX_NONE)
        keyed->likely_name = interner_prefetch_item(&facts->names, keyed->likely_name);
    else
        sketch_prefetch(&facts->chains.at[keyed->likely_row].clients, keyed->client_hash);
}

static void prefetch_name(const struct facts *facts, const struct keyed_lookup *keyed)
{
    if (keyed->likely_row == INDEX_NONE)
        interner_prefetch_data(&facts->names, keyed->likely_name);
}

/* Each stage works a stride ahead of the next, and sends for the memory that the next will read. */
const struct keyed_lookup *lookahead_next(struct lookahead *ahead)
{
    const size_t count = ahead->count, places = COUNT_OF(ahead->ring);

    while (ahead->lead < count + LOOKAHEAD_STAGES * LOOKUP_STRIDE) {
        size_t due = ahead->lead++ - LOOKAHEAD_STAGES * LOOKUP_STRIDE, i = due;

        if ((i += LOOKUP_STRIDE) < count)
            prefetch_name(ahead->facts, &ahead->ring[i % places]);
        if ((i += LOOKUP_STRIDE) < count)
            prefetch_members(ahead->facts, &ahead->ring[i % places]);
        if ((i += LOOKUP_STRIDE) < count)
            prefetch_rows(ahead, &ahead->ring[i % places]);
        if ((i += LOOKUP_STRIDE) < count)
            make_keys(ahead, ahead->lookups[i], &ahead->ring[i % places]);
        if ((i += LOOKUP_STRIDE) < count)
            memory_prefetch(ahead->lookups[i], 192);
        if (due < count)
            return &ahead->ring[due % places];
    }
    return NULL;
}
