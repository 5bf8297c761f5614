/* Facts as rows. The cells of each are the columns of its table in sqlite/format-1.sql, after `bucket`. */
#pragma once

#include "analysis/facts.h"
#include "storage/rows/cell.h"

/* Holds what the cells of the latest row point to. */
struct encoder {
    const struct facts *facts;
    const int64_t *shape_ids; /* the stored number of each of the shapes of `facts` */
    char name[NAME_MAX_TEXT];
    struct address_text address;
    uint32_t hashes[SKETCH_SIZE];
};

#define CLIENT_LAYOUT "tnnnnn"
#define PROFILE_LAYOUT "ttnnnnnn"
#define UPSTREAM_LAYOUT "ttnnnnnnn"
#define COUNTER_LAYOUT "ntnnn"

void encode_chain(struct encoder *encoder, const struct chain_fact *chain, struct cell *row);

/* Each encodes row `i` of its table. */
typedef void encode_fn(struct encoder *encoder, size_t i, struct cell *row);
encode_fn encode_client, encode_profile, encode_upstream, encode_counter, encode_probe, encode_alg;

/* Three cells: count, first and last, brought within what a loader accepts. */
struct cell *encode_seen(struct cell *row, const struct seen *seen);
/* A counter without times is taken to lie at the start of its minute. */
struct seen counter_seen(const struct counter_fact *counter);
