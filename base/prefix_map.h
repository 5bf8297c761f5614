/* Finds the narrowest prefix that holds an address, with one search for each length in use. A zeroed map is empty. */
#pragma once

#include "base/address.h"
#include "base/interner.h"

struct prefix_map {
    struct interner prefixes;
    VECTOR(const void *) values;
    VECTOR(uint8_t) lengths; /* longest first */
};

/* A prefix that is already there takes the new value. */
void prefix_map_put(struct prefix_map *map, const struct prefix *prefix, const void *value);
/* NULL if no prefix holds it. */
const void *prefix_map_find(const struct prefix_map *map, const struct address *address);
void prefix_map_free(struct prefix_map *map);
