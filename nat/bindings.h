/* The bindings of a NAT device as they come and go (RFC 2694, 3.1). Time is whatever the caller says it is. */
#pragma once

#include "nat/map.h"

struct binding_limits {
    int64_t holdout;        /* how long a temporary binding lasts after its last use */
    int64_t idle;           /* how long a committed one may go without traffic before it is temporary again */
    uint64_t max_temporary; /* with this many, lookups make no more */
};

/* The map must outlive the bindings. */
struct bindings *bindings_create(const struct nat_map *map, const struct binding_limits *limits);
void bindings_destroy(struct bindings *bindings);
const struct nat_map *bindings_map(const struct bindings *bindings);

/* Runs the timers up to `time`. The clock never goes back. */
void bindings_advance(struct bindings *bindings, int64_t time);

/*
 * Each sets `*out` to the counterpart of an address of `realm`, or to the address itself if it has none.
 * bindings_find() uses what exists, and restarts a temporary binding's timer. bindings_lend() also makes a temporary
 * binding for a host that needs one. bindings_commit() is for a session: it makes the binding, or keeps it, committed.
 */
enum bond bindings_find(struct bindings *bindings, enum realm realm, const struct address *address,
                        struct address *out);
enum bond bindings_lend(struct bindings *bindings, enum realm realm, const struct address *address,
                        struct address *out);
enum bond bindings_commit(struct bindings *bindings, enum realm realm, const struct address *address,
                          struct address *out);
