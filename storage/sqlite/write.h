/* What retention and history share with write.c. `statement` is add_chain or its like in write.sql. */
#pragma once

#include "storage/rows/batch.h"
#include "storage/sqlite/connection.h"

void store_merge_rows(struct store *store, const char *statement, feed_fn *next, void *context);
/* Sorts the batch, merges it, and leaves it empty. */
void store_merge_batch(struct store *store, const char *statement, struct batch *batch);
