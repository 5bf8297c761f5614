/* Which address that arrived stands for which that was sent. */
#pragma once

#include "nat/map.h"

/* An A or AAAA record, or the owner of a PTR RRset. */
struct item {
    struct address address;
    uint32_t least_ttl, most_ttl;
    bool is_signed;
    struct item *match; /* in the other list, or NULL */
};

struct items {
    struct item *at;
    size_t count, capacity;
};

/* Matches what a static binding explains, then what is unchanged, then what a pool explains, then the rest in order. */
void items_match(struct items *sent, struct items *arrived, const struct nat_map *map, enum realm from);

/* RFC 2694 allows a TTL of 1 in place of 0 (3.2). */
static inline bool ttl_is_zeroed(uint32_t ttl)
{
    return ttl <= 1;
}

/* For a sent item: whether the device zeroed its TTL. */
static inline bool item_was_zeroed(const struct item *item)
{
    return item->match && ttl_is_zeroed(item->match->least_ttl) && item->match->least_ttl < item->least_ttl;
}

/* For a sent item: whether it arrived as another address. */
static inline bool item_was_changed(const struct item *item)
{
    return item->match && !address_equal(&item->address, &item->match->address);
}
