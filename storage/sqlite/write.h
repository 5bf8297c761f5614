/* What retention and history share with write.c. */
#pragma once

#include "storage/rows/batch.h"
#include "storage/sqlite/connection.h"

/* Merges rows, as store_feed() takes them, into those of their table. */
void store_merge_rows(struct store *store, const struct row_kind *kind, feed_fn *next, void *context);
/* Sorts the batch, merges it, and leaves it empty. */
void store_merge_batch(struct store *store, const struct row_kind *kind, struct batch *batch);
