/* What a NAT device is configured with: static bindings and pools. It does not change once made. */
#pragma once

#include "analysis/site/site.h"

/* The two sides of the device. One address can mean a different host in each. */
enum realm { REALM_INSIDE, REALM_OUTSIDE };

static inline enum realm realm_other(enum realm realm)
{
    return realm == REALM_INSIDE ? REALM_OUTSIDE : REALM_INSIDE;
}

/* The hosts live in `home`, and borrow aliases by which the other realm knows them. IPv4 only. */
struct nat_pool {
    struct prefix hosts, aliases;
    enum realm home;
};

/* How an address is bound to one in the other realm. */
enum bond {
    BOND_UNMAPPED, /* the map does not cover it */
    BOND_STATIC,
    BOND_DYNAMIC,
    BOND_MISSING, /* a pool covers it, but it has no binding */
};

/* Whether a device could work by these bindings. The error names the one at fault. */
bool nat_map_check(const struct site_binding *bindings, size_t count, struct error *error);
struct nat_map *nat_map_create(const struct site_binding *bindings, size_t count);
void nat_map_destroy(struct nat_map *map);

/* The counterpart of an address of `realm` under the narrowest static binding that holds it, if there is one. */
bool nat_map_static(const struct nat_map *map, enum realm realm, const struct address *address, struct address *out);
/* The narrowest pool that has this address of `realm` among its hosts, or among its aliases; or NULL. */
const struct nat_pool *nat_map_host_pool(const struct nat_map *map, enum realm realm, const struct address *address);
const struct nat_pool *nat_map_alias_pool(const struct nat_map *map, enum realm realm, const struct address *address);
/* Whether the device could show `address` of `realm` as `shown`: BOND_STATIC, BOND_DYNAMIC, else BOND_UNMAPPED. */
enum bond nat_map_relate(const struct nat_map *map, enum realm realm, const struct address *address,
                         const struct address *shown);

/* Whether the ALG handles exchanges with a server in `realm`. Only twice-NAT handles lookups that go out (3.3). */
bool nat_map_handles(const struct nat_map *map, enum realm realm);

/* A binding as its flag: "--map 10.0.0.7=198.76.29.1". */
struct binding_text {
    char text[16 + 2 * sizeof(struct address_text)];
};

struct binding_text binding_text(const struct site_binding *binding);
