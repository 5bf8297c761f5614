/* Finds a lookup's rows among a tally's facts, without a look at its name or shape. */
#pragma once

#include "analysis/facts.h"
#include "analysis/traffic/lookup.h"
#include "analysis/traffic/quota.h"
#include "base/pseudonym.h"

enum { CLIENT_HINTS = 1 << 17 };

/* A chain's row is found by a digest of 64 bits: half is the hash, and half is checked in `proofs`. */
struct tally_index {
    struct index chains;
    VECTOR(uint32_t) proofs; /* by row */
    uint64_t keys[5];
    uint32_t client_hints[CLIENT_HINTS]; /* by sketch_hash(): where a client's row is likely to be */
};

/* A lookup with what finds its rows. */
struct keyed_lookup {
    const struct lookup *lookup;
    struct address client; /* its pseudonym, if there is a key */
    uint64_t digest;       /* of its bucket, name and shape */
    uint32_t client_hash;
    uint32_t likely_row, likely_name; /* for prefetching alone */
};

/* Takes a zeroed index. */
void tally_index_init(struct tally_index *index);
/* Forgets the rows, and frees the memory. The index can still be used. */
void tally_index_clear(struct tally_index *index);

/* The digest of a row that has no one lookup's name. */
uint64_t tally_index_digest(const struct tally_index *index, int64_t bucket, uint32_t name, uint32_t shape);
/* Appends a row with nothing counted. */
struct chain_fact *tally_index_add_chain(struct tally_index *index, struct facts *facts, uint64_t digest,
                                         int64_t bucket, uint32_t name, uint32_t shape);

static inline struct chain_fact *tally_index_chain(const struct tally_index *index, const struct facts *facts,
                                                   uint64_t digest)
{
    INDEX_EACH (row, &index->chains, (uint32_t)digest)
        if (index->proofs.at[row] == digest >> 32)
            return &facts->chains.at[row];
    return NULL;
}

/* The client's row in a bucket, made with nothing counted if there is none. */
struct client_fact *tally_index_client(struct tally_index *index, struct facts *facts, const struct keyed_lookup *keyed,
                                       int64_t bucket);

enum { LOOKUP_STRIDE = 3, LOOKAHEAD_STAGES = 5 };

/* Gives lookups in turn, keyed, and with their rows on the way from memory. Set the fields above `lead`. */
struct lookahead {
    const struct tally_index *index;
    const struct facts *facts;
    const struct name_quota *quota;
    const struct pseudonym_key *key; /* or NULL */
    const struct lookup *const *lookups;
    size_t count;
    size_t lead;
    struct keyed_lookup ring[LOOKAHEAD_STAGES * LOOKUP_STRIDE + 1];
};

/* NULL at the end. The result is valid until the next call. */
const struct keyed_lookup *lookahead_next(struct lookahead *ahead);
