/* Structs as rows for SQLite. */
#pragma once

#include "storage/rows/kind.h"

/* `facts` and `shape_ids` may be NULL for a kind that has no numbers of theirs. */
struct encoder {
    const struct facts *facts;
    const int64_t *shape_ids; /* the stored number of each of the shapes of `facts` */
    union cell_room {
        char name[NAME_MAX_TEXT];
        struct address_text address;

        uint64_t digests[SKETCH_SIZE / 2];
    } room[MAX_CELLS];            /* what the cells of the latest row point to */
    uint32_t hashes[SKETCH_MOST]; /* likewise, for its one sketch */
};

/* Writes a cell for each column that SQLite stores, brought within what decode_row() accepts. Gives their count. */
size_t encode_row(struct encoder *encoder, const struct row_kind *kind, const void *from, struct cell *row);
/* The same for `chain_rows`, of which there may be millions. */
void encode_chain(struct encoder *encoder, const struct chain_fact *chain, struct cell *row);

struct cell encode_sketch(const struct sketch *sketch, uint32_t hashes[static SKETCH_MOST]);
