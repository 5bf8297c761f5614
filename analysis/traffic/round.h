/* What one tray of messages leaves to be tallied. A zeroed round is empty. */
#pragma once

#include "analysis/traffic/sorter.h"
#include "analysis/traffic/tally.h"

/* The lookups of one shard, each a struct lookup up to its last step, and then its names. */
struct parcel {
    _Alignas(64) char *at;
    size_t size, capacity;
};

struct round {
    struct parcel parcels[SHARDS];
    VECTOR(const struct lookup *) lookups; /* those in the parcels, once round_list_lookups() has been called */
    VECTOR(struct round_count) counts;
    VECTOR(struct round_message) upstream;
};

/* These keep copies. Each parcel may be filled by a thread of its own. */
void parcel_add(struct parcel *parcel, const struct lookup *lookup);
void round_add_count(struct round *round, const char *counter, const struct seen *seen);
void round_add_upstream(struct round *round, const struct message *message);

void round_list_lookups(struct round *round);
/* Gives all that is listed to the tally, and leaves the round empty. */
void round_tally(struct round *round, struct tally *tally);
void round_free(struct round *round);
