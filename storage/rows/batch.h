/* Rows gathered to be written in the order of their keys, which a B-tree takes several times faster than any other. */
#pragma once

#include "base/arena.h"
#include "base/sort.h"
#include "base/vector.h"
#include "storage/rows/cell.h"

/* A zeroed batch is empty. */
struct batch {
    size_t width; /* of every row, in cells */
    bool is_text[MAX_CELLS];
    VECTOR(struct sort_item) rows; /* each item is a packed row */
    size_t next;
    struct arena arena;
};

/* Keeps a copy. Each cell is text or a number, as in the first row. A negative number is sorted last. */
void batch_add(struct batch *batch, const struct cell *row, size_t count);
/* Whether it is time to write the batch, so that memory stays bounded. */
bool batch_is_full(const struct batch *batch);
/* Orders the rows by their cells from the left, as SQLite orders numbers and text. */
void batch_sort(struct batch *batch);
/* Gives the rows in turn. `batch` is a struct batch. */
bool batch_next(void *batch, struct cell *row);
/* Leaves it empty, and fit for use. */
void batch_clear(struct batch *batch);
