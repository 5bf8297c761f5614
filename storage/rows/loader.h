/*
 * Rows into facts. A database may be damaged or hostile, so every cell is checked here, and what reaches the facts
 * keeps the analysis's invariants.
 */
#pragma once

#include "analysis/facts.h"
#include "storage/rows/cell.h"
#include "storage/rows/summer.h"

struct loaded_shape {
    uint32_t id;           /* in the facts; INDEX_NONE until a row uses it */
    size_t longest_suffix; /* in bytes */
};

/* Zeroed but for `facts`, a loader is ready. */
struct loader {
    struct facts *facts;
    uint32_t site_tag;         /* for client hashes, which carry none */
    struct interner shape_ids; /* the stored numbers of shapes */
    VECTOR(uint32_t) shape_texts_by_id;
    struct interner shape_texts;
    VECTOR(struct loaded_shape) shapes; /* beside shape_texts */
    struct summer summer;
};

struct row_kind {
    const char *table;
    const char *layout;
    bool (*load)(struct loader *loader, const struct cell *row);
    bool summed; /* there may be millions, and they go through the summer */
};

/* From SQLite: a shape is a number that `shape_rows` has defined, and clients are hashes. */
extern const struct row_kind shape_rows, chain_rows, precedent_rows;
/* The precedents of names that the facts already have. */
extern const struct row_kind known_precedent_rows;
/* From ClickHouse: a shape is text, and clients are members. */
extern const struct row_kind fleet_chain_rows, fleet_precedent_rows;
extern const struct row_kind client_rows, profile_rows, upstream_rows, counter_rows, probe_rows, alg_rows, sensor_rows;

/* False if the row is not valid. */
bool loader_add(struct loader *loader, const struct row_kind *kind, const struct cell *row);
/* Adds the rows that still wait, and releases the loader. */
void loader_finish(struct loader *loader);

/* Three cells: count, first and last. False if they are not valid. */
bool decode_seen(struct seen *out, const struct cell *row);
/* Whether a cell of text is printable ASCII, and not empty. */
bool is_printable(const struct cell *cell);
