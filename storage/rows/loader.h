/* Rows into facts. What reaches the facts has been checked, and keeps the analysis's invariants. */
#pragma once

#include "storage/rows/chain_queue.h"
#include "storage/rows/decode.h"
#include "storage/rows/sieve.h"

struct loaded_shape {
    uint32_t id;               /* in the facts; INDEX_NONE until a row uses it */
    const struct shape *shape; /* likewise */
    size_t longest_suffix;     /* in bytes */
};

/* Zeroed but for its decoder's `facts`, a loader is ready. Until loader_finish(), nothing else may change the facts. */
struct loader {
    struct decoder decoder;
    bool known_names_only;     /* it skips the precedents of names that the facts do not have */
    struct sieve *sieve;       /* or NULL; it skips the rows that do not pass */
    struct interner shape_ids; /* the stored numbers of shapes */
    VECTOR(uint32_t) shape_texts_by_id;
    struct interner shape_texts;
    VECTOR(struct loaded_shape) shapes; /* beside shape_texts */
    struct chain_queue chains;
};

/* SQLite's table `shape`, which must be loaded before the rows that refer to it. */
extern const struct row_kind shape_rows;

/* Takes a row of a kind of facts, or of `shape_rows`. False if it is not valid. */
bool loader_add(struct loader *loader, const struct row_kind *kind, const struct cell *row);
/* Adds the rows that still wait, and releases the loader. */
void loader_finish(struct loader *loader);
