/* Rows as structs. A database may be damaged or hostile, so every cell is checked here. */
#pragma once

#include "storage/rows/kind.h"

struct decoder {
    struct facts *facts; /* gives names and texts their numbers; may be NULL for a kind that has none */
    bool from_fleet;     /* the rows are ClickHouse's */
    uint32_t site_tag;   /* for SQLite's client hashes, which carry none */
    /* What the latest row had for COLUMN_CHAIN_NAME and COLUMN_SHAPE, whose fields are left as they were. */
    struct name_buffer chain_name;
    const struct cell *shape;
};

/* Takes a cell for each column. A sketch in `out` must have room for SKETCH_MOST. False if the row is not valid. */
bool decode_row(struct decoder *decoder, const struct row_kind *kind, const struct cell *row, void *out);
/* The same for `chain_rows`, of which there may be millions. */
bool decode_chain(struct decoder *decoder, const struct cell *row, struct chain_fact *out);
/* The same, for a kind that needs no facts. */
bool decode_plain_row(const struct row_kind *kind, const struct cell *row, void *out);

/* SQLite's form of a sketch. `out` must have room for SKETCH_MOST. */
bool decode_hashes(struct sketch *out, const struct cell *cell, uint32_t site_tag);
