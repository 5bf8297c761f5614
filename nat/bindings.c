/*
 * A dynamic binding is always in one queue: temporary, committed, or the spares of its stock. The first two are in
 * order of deadline, because all their members wait equally long and join at the tail.
 */
#include "nat/bindings.h"

#include <sys/queue.h>

#include "base/random.h"

struct binding {
    TAILQ_ENTRY(binding) link;
    struct address ends[2]; /* by realm */
    struct stock *stock;
    int64_t deadline;
    uint32_t number;
    bool committed;
};

TAILQ_HEAD(queue, binding);

/* The aliases of one prefix, which several pools may share. Spares go out last, so stale caches mislead least. */
struct stock {
    struct prefix aliases;
    enum realm realm;
    uint64_t tried; /* how many of its addresses have been handed out once, or passed over */
    struct queue spares;
};

struct bindings {
    const struct nat_map *map;
    struct binding_limits limits;
    int64_t now;
    struct queue temporary, committed;
    uint64_t temporary_count;
    VECTOR(struct binding *) all;
    VECTOR(struct stock *) stocks;
    struct index by_end[2];
    struct arena arena;
    uint64_t key;
};

struct bindings *bindings_create(const struct nat_map *map, const struct binding_limits *limits)
{
    struct bindings *bindings = memory_alloc(1, sizeof *bindings);

    bindings->map = map;
    bindings->limits = *limits;
    bindings->key = random_u64();
    TAILQ_INIT(&bindings->temporary);
    TAILQ_INIT(&bindings->committed);
    return bindings;
}

void bindings_destroy(struct bindings *bindings)
{
    VECTOR_FREE(&bindings->all);
    VECTOR_FREE(&bindings->stocks);
    index_free(&bindings->by_end[REALM_INSIDE]);
    index_free(&bindings->by_end[REALM_OUTSIDE]);
    arena_free(&bindings->arena);
    free(bindings);
}

const struct nat_map *bindings_map(const struct bindings *bindings)
{
    return bindings->map;
}

static uint32_t hash_end(const struct bindings *bindings, const struct address *address)
{
    return hash_bytes(bindings->key, address, sizeof *address);
}

static int64_t later(int64_t time, int64_t span)
{
    return time > INT64_MAX - span ? INT64_MAX : time + span;
}

static void leave_queue(struct bindings *bindings, struct binding *binding)
{
    struct queue *queue = binding->committed ? &bindings->committed : &bindings->temporary;

    TAILQ_REMOVE(queue, binding, link);
    bindings->temporary_count -= !binding->committed;
}

static void join_temporary(struct bindings *bindings, struct binding *binding, int64_t since)
{
    binding->committed = false;
    binding->deadline = later(since, bindings->limits.holdout);
    TAILQ_INSERT_TAIL(&bindings->temporary, binding, link);
    bindings->temporary_count++;
}

void bindings_advance(struct bindings *bindings, int64_t time)
{
    struct binding *binding;

    bindings->now = MAX_OF(bindings->now, time);
    while ((binding = TAILQ_FIRST(&bindings->committed)) && binding->deadline < bindings->now) {
        leave_queue(bindings, binding);
        join_temporary(bindings, binding, binding->deadline);
    }
    while ((binding = TAILQ_FIRST(&bindings->temporary)) && binding->deadline < bindings->now) {
        leave_queue(bindings, binding);
        for (size_t realm = 0; realm < COUNT_OF(binding->ends); realm++)
            index_remove(&bindings->by_end[realm], hash_end(bindings, &binding->ends[realm]), binding->number);
        TAILQ_INSERT_TAIL(&binding->stock->spares, binding, link);
    }
}

static struct binding *find_dynamic(const struct bindings *bindings, enum realm realm, const struct address *address)
{
    INDEX_EACH (number, &bindings->by_end[realm], hash_end(bindings, address))
        if (address_equal(&bindings->all.at[number]->ends[realm], address))
            return bindings->all.at[number];
    return NULL;
}

static struct stock *stock_of(struct bindings *bindings, const struct nat_pool *pool)
{
    VECTOR_EACH (known, &bindings->stocks)
        if ((*known)->realm != pool->home && address_equal(&(*known)->aliases.address, &pool->aliases.address))
            return *known;

    struct stock *stock = arena_alloc(&bindings->arena, 1, sizeof *stock);
    stock->aliases = pool->aliases;
    stock->realm = realm_other(pool->home);
    TAILQ_INIT(&stock->spares);
    return *VECTOR_ADD(&bindings->stocks) = stock;
}

/* Counts from 1, so that the prefix's own address, which some hosts will not talk to, goes out last. */
static bool next_unused(const struct bindings *bindings, struct stock *stock, struct address *alias)
{
    uint64_t size = UINT64_C(1) << (128 - stock->aliases.bits);
    struct address owner;

    while (stock->tried < size) {
        uint64_t n = ++stock->tried;
        struct address host =
            address_from_v4((uint8_t[4]){(uint8_t)(n >> 24), (uint8_t)(n >> 16), (uint8_t)(n >> 8), (uint8_t)n});

        *alias = prefix_graft(&stock->aliases, &host);
        if (!nat_map_static(bindings->map, stock->realm, alias, &owner) && !find_dynamic(bindings, stock->realm, alias))
            return true;
    }
    return false;
}

static struct binding *take_alias(struct bindings *bindings, struct stock *stock)
{
    struct binding *binding = TAILQ_FIRST(&stock->spares);
    struct address alias;

    if (next_unused(bindings, stock, &alias)) {
        binding = arena_alloc(&bindings->arena, 1, sizeof *binding);
        binding->ends[stock->realm] = alias;
        binding->stock = stock;
        binding->number = (uint32_t)bindings->all.count;
        *VECTOR_ADD(&bindings->all) = binding;
    } else if (binding) {
        TAILQ_REMOVE(&stock->spares, binding, link);
    }
    return binding;
}

/* Makes a temporary binding for a host that has none, if its pool has an alias left. */
static void bind_host(struct bindings *bindings, enum realm realm, const struct address *host)
{
    const struct nat_pool *pool = nat_map_host_pool(bindings->map, realm, host);
    struct binding *binding = pool ? take_alias(bindings, stock_of(bindings, pool)) : NULL;

    if (!binding)
        return;
    binding->ends[realm] = *host;
    for (size_t end = 0; end < COUNT_OF(binding->ends); end++)
        index_add(&bindings->by_end[end], hash_end(bindings, &binding->ends[end]), binding->number);
    join_temporary(bindings, binding, bindings->now);
}

enum bond bindings_find(struct bindings *bindings, enum realm realm, const struct address *address, struct address *out)
{
    if (nat_map_static(bindings->map, realm, address, out))
        return BOND_STATIC;

    struct binding *binding = find_dynamic(bindings, realm, address);
    if (!binding) {
        *out = *address;
        return nat_map_host_pool(bindings->map, realm, address) || nat_map_alias_pool(bindings->map, realm, address)
                   ? BOND_MISSING
                   : BOND_UNMAPPED;
    }
    if (!binding->committed) {
        leave_queue(bindings, binding);
        join_temporary(bindings, binding, bindings->now);
    }
    *out = binding->ends[realm_other(realm)];
    return BOND_DYNAMIC;
}

enum bond bindings_lend(struct bindings *bindings, enum realm realm, const struct address *address, struct address *out)
{
    enum bond bond = bindings_find(bindings, realm, address, out);

    if (bond != BOND_MISSING || bindings->temporary_count >= bindings->limits.max_temporary)
        return bond;
    bind_host(bindings, realm, address);
    return bindings_find(bindings, realm, address, out);
}

enum bond bindings_commit(struct bindings *bindings, enum realm realm, const struct address *address,
                          struct address *out)
{
    enum bond bond = bindings_find(bindings, realm, address, out);

    if (bond == BOND_STATIC || bond == BOND_UNMAPPED)
        return bond;
    if (bond == BOND_MISSING)
        bind_host(bindings, realm, address);

    struct binding *binding = find_dynamic(bindings, realm, address);
    if (!binding)
        return BOND_MISSING;
    leave_queue(bindings, binding);
    binding->committed = true;
    binding->deadline = later(bindings->now, bindings->limits.idle);
    TAILQ_INSERT_TAIL(&bindings->committed, binding, link);
    *out = binding->ends[realm_other(realm)];
    return BOND_DYNAMIC;
}
