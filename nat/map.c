#include "nat/map.h"

#include <stdio.h>

/* One direction of the static bindings. An audit may infer thousands, so they are hashed, a prefix length at a time. */
struct static_table {
    struct interner prefixes;
    VECTOR(struct prefix) targets;
    VECTOR(uint8_t) lengths; /* those in use, longest first */
};

struct nat_map {
    struct static_table statics[2];
    VECTOR(struct nat_pool) pools;
    bool twice;
};

struct binding_text binding_text(const struct site_binding *binding)
{
    static const char *const flags[] = {[BINDING_MAP] = "map", [BINDING_POOL] = "pool", [BINDING_TWICE] = "twice"};
    struct binding_text out;

    snprintf(out.text, sizeof out.text, "--%s %s=%s", flags[binding->kind], prefix_text(&binding->from).text,
             prefix_text(&binding->to).text);
    return out;
}

static bool prefix_is_v4(const struct prefix *prefix)
{
    return prefix->bits >= 96 && address_is_v4(&prefix->address);
}

static bool check_pool(const struct site_binding *pool, const struct site_binding *earlier, struct error *error)
{
    if (!prefix_is_v4(&pool->from))
        return error_usage(error, "%s: pools are IPv4 only; bind IPv6 prefixes with --map", binding_text(pool).text);
    for (; earlier < pool; earlier++)
        if (earlier->kind == pool->kind && earlier->to.bits != pool->to.bits &&
            (prefix_contains(&earlier->to, &pool->to.address) || prefix_contains(&pool->to, &earlier->to.address)))
            return error_usage(error, "%s: its addresses overlap those of %s; make the two the same or disjoint",
                               binding_text(pool).text, binding_text(earlier).text);
    return true;
}

bool nat_map_check(const struct site_binding *bindings, size_t count, struct error *error)
{
    for (size_t i = 0; i < count; i++)
        if (bindings[i].kind != BINDING_MAP && !check_pool(&bindings[i], bindings, error))
            return false;
    return true;
}

static int longest_first(const void *a, const void *b)
{
    return COMPARE(*(const uint8_t *)b, *(const uint8_t *)a);
}

static void add_static(struct static_table *table, const struct prefix *from, const struct prefix *to)
{
    uint32_t id = interner_add(&table->prefixes, from, sizeof *from);

    if (id < table->targets.count)
        return;
    *VECTOR_ADD(&table->targets) = *to;
    VECTOR_EACH (length, &table->lengths)
        if (*length == from->bits)
            return;
    *VECTOR_ADD(&table->lengths) = from->bits;
    VECTOR_SORT(&table->lengths, longest_first);
}

struct nat_map *nat_map_create(const struct site_binding *bindings, size_t count)
{
    struct nat_map *map = memory_alloc(1, sizeof *map);

    for (size_t i = 0; i < count; i++) {
        const struct site_binding *binding = &bindings[i];
        bool twice = binding->kind == BINDING_TWICE;

        if (binding->kind == BINDING_MAP) {
            add_static(&map->statics[REALM_INSIDE], &binding->from, &binding->to);
            add_static(&map->statics[REALM_OUTSIDE], &binding->to, &binding->from);
        } else {
            *VECTOR_ADD(&map->pools) =
                (struct nat_pool){binding->from, binding->to, twice ? REALM_OUTSIDE : REALM_INSIDE};
        }
        map->twice |= twice;
    }
    return map;
}

void nat_map_destroy(struct nat_map *map)
{
    if (!map)
        return;
    for (size_t i = 0; i < COUNT_OF(map->statics); i++) {
        interner_free(&map->statics[i].prefixes);
        VECTOR_FREE(&map->statics[i].targets);
        VECTOR_FREE(&map->statics[i].lengths);
    }
    VECTOR_FREE(&map->pools);
    free(map);
}

bool nat_map_static(const struct nat_map *map, enum realm realm, const struct address *address, struct address *out)
{
    const struct static_table *table = &map->statics[realm];

    VECTOR_EACH (length, &table->lengths) {
        struct prefix key = {*address, *length};

        key.address = prefix_graft(&key, &(struct address){{0}});

        uint32_t id = interner_find(&table->prefixes, &key, sizeof key);
        if (id != INDEX_NONE && prefix_is_v4(&key) == address_is_v4(address)) {
            *out = prefix_graft(&table->targets.at[id], address);
            return true;
        }
    }
    return false;
}

const struct nat_pool *nat_map_host_pool(const struct nat_map *map, enum realm realm, const struct address *address)
{
    const struct nat_pool *best = NULL;

    VECTOR_EACH (pool, &map->pools)
        if (pool->home == realm && prefix_contains(&pool->hosts, address) &&
            (!best || pool->hosts.bits > best->hosts.bits))
            best = pool;
    return best;
}

const struct nat_pool *nat_map_alias_pool(const struct nat_map *map, enum realm realm, const struct address *address)
{
    VECTOR_EACH (pool, &map->pools)
        if (pool->home != realm && prefix_contains(&pool->aliases, address))
            return pool;
    return NULL;
}

enum bond nat_map_relate(const struct nat_map *map, enum realm realm, const struct address *address,
                         const struct address *shown)
{
    struct address fixed;

    if (nat_map_static(map, realm, address, &fixed))
        return address_equal(&fixed, shown) ? BOND_STATIC : BOND_UNMAPPED;
    if (nat_map_static(map, realm_other(realm), shown, &fixed))
        return BOND_UNMAPPED;
    VECTOR_EACH (pool, &map->pools) {
        bool at_home = pool->home == realm;

        if (prefix_contains(&pool->hosts, at_home ? address : shown) &&
            prefix_contains(&pool->aliases, at_home ? shown : address))
            return BOND_DYNAMIC;
    }
    return BOND_UNMAPPED;
}

bool nat_map_handles(const struct nat_map *map, enum realm realm)
{
    return realm == REALM_INSIDE || map->twice;
}
