/*
 * A set of clients that merges across buckets and sensors. Its SKETCH_SIZE least hashes are a fair sample, and give an
 * estimate with a standard error of 6%. sketch_join() also keeps the rest, up to SKETCH_MOST in all, and so an exact
 * list.
 */
#pragma once

#include "base/address.h"
#include "base/arena.h"
#include "base/memory.h"

enum { SKETCH_SIZE = 256, SKETCH_MOST = 16384, SKETCH_INLINE = 2 };

/* A zeroed sketch is empty. It may be moved but not copied. */
struct sketch {
    union {
        uint64_t few[SKETCH_INLINE];
        uint64_t *many;
    };
    uint16_t count, capacity; /* `count` is of the sample */
    uint16_t rest;            /* the members after the sample */
    bool cut;                 /* it may lack some beyond the sample */
};

/* The fixed hash of a client's address that docs/schema.md defines. No two IPv4 addresses share one. */
uint32_t sketch_hash(const struct address *client);

/*
 * In memory a member carries a tag of its site's label, so that two sites may use one address. A database holds one
 * site, and stores only the hashes. The empty label's tag is 0.
 */
uint32_t sketch_site_tag(const char *label);

static inline uint64_t sketch_member(uint32_t hash, uint32_t site_tag)
{
    return (uint64_t)hash << 32 | site_tag;
}

static inline uint32_t sketch_member_hash(uint64_t member)
{
    return (uint32_t)(member >> 32);
}

static inline size_t sketch_listed(const struct sketch *sketch)
{
    return (size_t)sketch->count + sketch->rest;
}

/* All that are listed, ascending. */
static inline const uint64_t *sketch_members(const struct sketch *sketch)
{
    return sketch->capacity ? sketch->many : sketch->few;
}

/* Sends for the part of a sketch that adding this hash will read. */
static inline void sketch_prefetch(const struct sketch *sketch, uint32_t hash)
{
    size_t place = sketch->count < SKETCH_SIZE ? (uint64_t)hash * sketch->count >> 32 : SKETCH_SIZE;

    if (sketch->capacity)
        memory_prefetch(sketch->many + place - MIN_OF(place, 4),
                        MIN_OF(sketch->count - place + 4, 24) * sizeof *sketch->many);
}

/* A sketch grows in `arena`, which must always be the same one. These two keep only the sample. */
void sketch_add(struct sketch *sketch, uint64_t member, struct arena *arena);
void sketch_merge(struct sketch *into, const struct sketch *from, struct arena *arena);
/* Keeps every member. */
void sketch_join(struct sketch *into, const struct sketch *from, struct arena *arena);
/* As sketch_add(), but true if that leaves a member out, for the caller to join later. */
bool sketch_offer(struct sketch *sketch, uint64_t member, uint64_t *left_out, struct arena *arena);
/* A view of so many members, ascending. */
struct sketch sketch_over(uint64_t *members, size_t count, bool cut);
/* Exact unless it is cut. */
uint64_t sketch_estimate(const struct sketch *sketch);
