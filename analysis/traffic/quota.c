#include "analysis/traffic/quota.h"

#include <stdlib.h>

#include "base/index.h"
#include "base/memory.h"

enum {
    PARENT_ALLOWANCE = 100000, /* new names an hour: more than any one zone of a site has */
    CROWDED_ALLOWANCE = 256,   /* once the budget is spent: still enough for a search suffix */
    CLIENT_ALLOWANCE = 20000,  /* clients with folded lookups: more are forged addresses */
    ESTABLISHED = 8,           /* an ancestor with this many new names is a parent, and takes the blame for more */
    MODEST_FRACTION = 16,      /* a sender with more than this part of the hour's limit is what crowds it */
    SPARE_FRACTION = 2,        /* of the limit: the spare rows */
    PARENT_SPARE_FRACTION = 8, /* and those under one parent, which a flood from forged addresses takes */
    MOST_REMEMBERED = 1 << 19, /* the filter then errs once in a thousand. Ordinary names may take half */
    USUAL_LABELS = 12,         /* each further label costs scoring as much as a name does */
    LABELS_FACTOR = 2,         /* times the limit: so many of those an hour */
    SENDER_COUNTERS = 1 << 16,
    PARENT_COUNTERS = 1 << 19,
    FILTER_WORDS = 1 << 18,
};

struct name_quota {
    size_t limit, names, clients, spared, ruled, remembered, extra_labels;
    uint32_t children[PARENT_COUNTERS];
    uint32_t sent[SENDER_COUNTERS];  /* new names, and their extra labels */
    uint64_t history[FILTER_WORDS];  /* as `admitted`, but it outlasts the hour */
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
    if (quota->names + quota->clients + quota->spared + quota->ruled + quota->extra_labels > CROWDED_ALLOWANCE) {
        memset(quota->children, 0, sizeof quota->children);
        memset(quota->admitted, 0, sizeof quota->admitted);
        memset(quota->sent, 0, sizeof quota->sent);
        quota->names = quota->clients = quota->spared = quota->ruled = quota->extra_labels = 0;
    }
}

static uint64_t filter_bits(uint64_t hash)
{
    return UINT64_C(1) << (hash >> 32 & 63) | UINT64_C(1) << (hash >> 40 & 63) | UINT64_C(1) << (hash >> 48 & 63);
}

static bool filter_has(const uint64_t filter[static FILTER_WORDS], uint64_t hash)
{
    return (filter[hash % FILTER_WORDS] & filter_bits(hash)) == filter_bits(hash);
}

static void filter_add(uint64_t filter[static FILTER_WORDS], uint64_t hash)
{
    filter[hash % FILTER_WORDS] |= filter_bits(hash);
}

static void remember(struct name_quota *quota, uint64_t hash, size_t most)
{
    if (quota->remembered < most && !filter_has(quota->history, hash)) {
        filter_add(quota->history, hash);
        quota->remembered++;
    }
}

static uint64_t hash_name(enum fold_kind kind, struct name name)
{
    return XXH3_64bits_withSeed(name.wire, name.size, kind == FOLD_UPSTREAM);
}

static size_t counter_of(unsigned kind, struct name parent)
{
    return hash_bytes(kind, parent.wire, parent.size) % PARENT_COUNTERS;
}

void quota_prefetch(const struct name_quota *quota, enum fold_kind kind, struct name name)
{
    size_t word = hash_name(kind, name) % FILTER_WORDS;

    memory_prefetch_line(&quota->admitted[word]);
    memory_prefetch_line(&quota->history[word]);
    memory_prefetch_line(&quota->children[counter_of(kind, name_parent(name))]);
}

void quota_remember(struct name_quota *quota, struct name name)
{
    remember(quota, hash_name(FOLD_POSITIVE, name), MOST_REMEMBERED);
}

static uint32_t *sent_by(struct name_quota *quota, const struct applicant *applicant)
{
    return &quota->sent[(applicant->sender + applicant->kind) % SENDER_COUNTERS];
}

static uint32_t extra_labels(struct name name)
{
    return name.size > 2 * USUAL_LABELS ? MAX_OF(name_labels(name), USUAL_LABELS) - USUAL_LABELS : 0;
}

bool quota_admit(struct name_quota *quota, const struct applicant *applicant, struct name *parent)
{
    enum fold_kind kind = applicant->kind;
    uint64_t hash = hash_name(kind, applicant->name);
    size_t allowance = quota->names < quota->limit ? PARENT_ALLOWANCE : CROWDED_ALLOWANCE;

    if (filter_has(quota->admitted, hash))
        return true;

    uint32_t extra = extra_labels(applicant->name);
    if (extra && quota->extra_labels >= LABELS_FACTOR * quota->limit) {
        *parent = name_last_labels(applicant->name, 2);
        return false;
    }
    for (*parent = applicant->name; parent->size;) {
        *parent = name_parent(*parent);

        uint32_t *children = &quota->children[counter_of(kind, *parent)];
        if (*children >= allowance)
            return false;
        if (++*children > ESTABLISHED && quota->names < 2 * quota->limit)
            break;
    }
    filter_add(quota->admitted, hash);
    remember(quota, hash, MOST_REMEMBERED / 2);
    *sent_by(quota, applicant) += 1 + extra;
    quota->extra_labels += extra;
    quota->names++;
    return true;
}

bool quota_spare(struct name_quota *quota, const struct applicant *applicant)
{
    uint64_t hash = hash_name(applicant->kind, applicant->name);

    if (filter_has(quota->history, hash) || filter_has(quota->admitted, hash))
        return true;

    uint32_t weight = 1 + extra_labels(applicant->name), *sent = sent_by(quota, applicant);
    if (*sent > quota->limit / MODEST_FRACTION || quota->spared >= quota->limit / SPARE_FRACTION)
        return false;
    *sent += weight;

    uint32_t *siblings = &quota->children[counter_of(FOLD_KINDS + applicant->kind, name_parent(applicant->name))];
    if (*siblings >= quota->limit / PARENT_SPARE_FRACTION)
        return false;
    *siblings += weight;
    filter_add(quota->admitted, hash);
    quota->spared += weight;
    return true;
}

bool quota_spare_ruled(struct name_quota *quota, const struct applicant *applicant)
{
    if (quota->ruled >= quota->limit)
        return false;
    filter_add(quota->admitted, hash_name(applicant->kind, applicant->name));
    quota->ruled += 1 + extra_labels(applicant->name);
    return true;
}

bool quota_admit_client(struct name_quota *quota, const struct address *client)
{
    uint64_t hash = XXH3_64bits_withSeed(client, sizeof *client, FOLD_KINDS);

    if (filter_has(quota->admitted, hash))
        return true;
    if (quota->clients >= CLIENT_ALLOWANCE)
        return false;
    filter_add(quota->admitted, hash);
    quota->clients++;
    return true;
}
