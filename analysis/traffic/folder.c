#include "analysis/traffic/folder.h"

#include <stdlib.h>

#include "base/index.h"
#include "base/memory.h"

enum {
    PARENT_ALLOWANCE = 100000,
    CROWDED_ALLOWANCE = 256,
    CLIENT_ALLOWANCE = 20000,
    ESTABLISHED = 8, /* an ancestor with this many new names is a parent, and takes the blame for more */
    PARENT_COUNTERS = 1 << 19,
    FILTER_WORDS = 1 << 18,
};

struct folder {
    size_t limit, names, clients;
    uint32_t children[PARENT_COUNTERS];
    uint64_t admitted[FILTER_WORDS]; /* a Bloom filter that keeps the three bits of an entry in one word */
};

struct folder *folder_create(size_t names)
{
    struct folder *folder = memory_alloc(1, sizeof *folder);

    folder->limit = names;
    return folder;
}

void folder_destroy(struct folder *folder)
{
    free(folder);
}

/* Clearing takes time, so a quiet hour's entries are left to the next. */
void folder_new_hour(struct folder *folder)
{
    if (folder->names + folder->clients > CROWDED_ALLOWANCE) {
        memset(folder->children, 0, sizeof folder->children);
        memset(folder->admitted, 0, sizeof folder->admitted);
        folder->names = folder->clients = 0;
    }
}

static uint64_t filter_bits(uint64_t hash)
{
    return UINT64_C(1) << (hash >> 32 & 63) | UINT64_C(1) << (hash >> 40 & 63) | UINT64_C(1) << (hash >> 48 & 63);
}

static bool was_admitted(const struct folder *folder, uint64_t hash)
{
    return (folder->admitted[hash % FILTER_WORDS] & filter_bits(hash)) == filter_bits(hash);
}

static uint64_t hash_name(enum fold_kind kind, struct name name)
{
    return XXH3_64bits_withSeed(name.wire, name.size, kind == FOLD_UPSTREAM);
}

static size_t counter_of(enum fold_kind kind, struct name parent)
{
    return hash_bytes(kind, parent.wire, parent.size) % PARENT_COUNTERS;
}

void folder_prefetch(const struct folder *folder, enum fold_kind kind, struct name name)
{
    memory_prefetch_line(&folder->admitted[hash_name(kind, name) % FILTER_WORDS]);
    memory_prefetch_line(&folder->children[counter_of(kind, name_parent(name))]);
}

bool folder_admit(struct folder *folder, enum fold_kind kind, struct name name, struct name *parent)
{
    uint64_t hash = hash_name(kind, name);
    size_t allowance = folder->names < folder->limit ? PARENT_ALLOWANCE : CROWDED_ALLOWANCE;

    if (was_admitted(folder, hash))
        return true;
    for (*parent = name; parent->size;) {
        *parent = name_parent(*parent);

        uint32_t *children = &folder->children[counter_of(kind, *parent)];
        if (*children >= allowance)
            return false;
        if (++*children > ESTABLISHED && folder->names < 2 * folder->limit)
            break;
    }
    folder->admitted[hash % FILTER_WORDS] |= filter_bits(hash);
    folder->names++;
    return true;
}

bool folder_admit_client(struct folder *folder, const struct address *client)
{
    uint64_t hash = XXH3_64bits_withSeed(client, sizeof *client, FOLD_KINDS);

    if (was_admitted(folder, hash))
        return true;
    if (folder->clients >= CLIENT_ALLOWANCE)
        return false;
    folder->admitted[hash % FILTER_WORDS] |= filter_bits(hash);
    folder->clients++;
    return true;
}
