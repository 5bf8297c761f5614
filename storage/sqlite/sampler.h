/* Chooses the chains of store_load_about() while SQLite scans them, through the SQL function is_sampled(). */
#pragma once

#include "storage/sqlite/connection.h"

/* Shapes whose numbers lie this far apart share their count, and only get more rows or fewer by it. */
enum { SAMPLER_SHAPES = 1 << 16 };

/* Zeroed but for its topic, it is ready. */
struct sampler {
    const struct topic *topic;
    uint64_t rows, most_lookups;
    bool left_out; /* some row was */
    struct {
        uint32_t rows, due;
        bool wanted;
    } shapes[SAMPLER_SHAPES];
};

/* is_sampled(NAME or CLIENTS, SHAPE, LOOKUPS) asks `store->sampler`. */
void sampler_install(struct store *store);
