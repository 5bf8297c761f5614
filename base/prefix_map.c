#include "base/prefix_map.h"

static struct prefix key_of(const struct address *address, uint8_t bits)
{
    return (struct prefix){prefix_graft(&(struct prefix){*address, bits}, &(struct address){{0}}), bits};
}

static int longest_first(const void *a, const void *b)
{
    return *(const uint8_t *)b - *(const uint8_t *)a;
}

void prefix_map_put(struct prefix_map *map, const struct prefix *prefix, const void *value)
{
    struct prefix key = key_of(&prefix->address, prefix->bits);
    uint32_t id = interner_add(&map->prefixes, &key, sizeof key);

    *(id < map->values.count ? &map->values.at[id] : VECTOR_ADD(&map->values)) = value;
    VECTOR_EACH (bits, &map->lengths)
        if (*bits == key.bits)
            return;
    *VECTOR_ADD(&map->lengths) = key.bits;
    VECTOR_SORT(&map->lengths, longest_first);
}

const void *prefix_map_find(const struct prefix_map *map, const struct address *address)
{
    VECTOR_EACH (bits, &map->lengths) {
        struct prefix key = key_of(address, *bits);
        uint32_t id = interner_find(&map->prefixes, &key, sizeof key);

        if (id != INDEX_NONE)
            return map->values.at[id];
    }
    return NULL;
}

void prefix_map_free(struct prefix_map *map)
{
    interner_free(&map->prefixes);
    VECTOR_FREE(&map->values);
    VECTOR_FREE(&map->lengths);
}
