#include "analysis/traffic/quota.h"

#include <stdlib.h>

#include "base/index.h"
#include "base/memory.h"

enum {
    PARENT_ALLOWANCE = 100000, /* new names an hour: more than any one zone of a site has */
    CROWDED_ALLOWANCE = 256,   /* once the budget is spent: still enough for a search suffix */
    CLIENT_ALLOWANCE = 20000,  /* clients with folded lookups: more are forged addresses */
    ESTABLISHED = 8,           /* an ancestor with this many new names is a parent, and takes the blame for more */
    PARENT_COUNTERS = 1 << 19,
    FILTER_WORDS = 1 << 18,
};

struct name_quota {
    size_t limit, names, clients;
    uint32_t children[PARENT_COUNTERS];
    uint64_t admitted[FILTER_WORDS]; /* a Bloom filter that keeps the three bits of an entry in one word */
};

struct name_quota *quota_create(size_t names)
{
    struct name_quota *quota = memory_alloc(1, sizeof *quota);

    quota->limit = names;
    return quota;
}

void quota_destroy(struct name_quota *quota)
{
    free(quota);
}

/* Clearing takes time, so a quiet hour's entries are left to the next. */
void quota_new_hour(struct name_quota *quota)
{
    if (quota->names + quota->clients > CROWDED_ALLOWANCE) {
        memset(quota->children, 0, sizeof quota->children);
        memset(quota->admitted, 0, sizeof quota->admitted);
        quota->names = quota->clients = 0;
    }
}

static uint64_t filter_bits(uint64_t hash)
{
    return UINT64_C(1) << (hash >> 32 & 63) | UINT64_C(1) << (hash >> 40 & 63) | UINT64_C(1) << (hash >> 48 & 63);
}

static bool was_admitted(const struct name_quota *quota, uint64_t hash)
{
    return (quota->admitted[hash % FILTER_WORDS] & filter_bits(hash)) == filter_bits(hash);
}

static uint64_t hash_name(enum fold_kind kind, struct name name)
{
    return XXH3_64bits_withSeed(name.wire, name.size, kind == FOLD_UPSTREAM);
}

static size_t counter_of(enum fold_kind kind, struct name parent)
{
    return hash_bytes(kind, parent.wire, parent.size) % PARENT_COUNTERS;
}

void quota_prefetch(const struct name_quota *quota, enum fold_kind kind, struct name name)
{
    memory_prefetch_line(&quota->admitted[hash_name(kind, name) % FILTER_WORDS]);
    memory_prefetch_line(&quota->children[counter_of(kind, name_parent(name))]);
}

bool quota_admit(struct name_quota *quota, enum fold_kind kind, struct name name, struct name *parent)
{
    uint64_t hash = hash_name(kind, name);
    size_t allowance = quota->names < quota->limit ? PARENT_ALLOWANCE : CROWDED_ALLOWANCE;

    if (was_admitted(quota, hash))
        return true;
    for (*parent = name; parent->size;) {
        *parent = name_parent(*parent);

        uint32_t *children = &quota->children[counter_of(kind, *parent)];
        if (*children >= allowance)
            return false;
        if (++*children > ESTABLISHED && quota->names < 2 * quota->limit)
            break;
    }
    quota->admitted[hash % FILTER_WORDS] |= filter_bits(hash);
    quota->names++;
    return true;
}

bool quota_admit_client(struct name_quota *quota, const struct address *client)
{
    uint64_t hash = XXH3_64bits_withSeed(client, sizeof *client, FOLD_KINDS);

    if (was_admitted(quota, hash))
        return true;
    if (quota->clients >= CLIENT_ALLOWANCE)
        return false;
    quota->admitted[hash % FILTER_WORDS] |= filter_bits(hash);
    quota->clients++;
    return true;
}
