/* ClickHouse's RowBinary format. A number is an Int64, text and bytes a String, and a sketch an Array. */
#pragma once

#include "base/cursor.h"
#include "storage/rows/buffer.h"
#include "storage/rows/kind.h"

enum { BINARY_MAX_ROW = 1 << 18 }; /* several times the longest search list or shape */

/* Writes `width` cells: numbers, and then the kind's columns. False if a cell is not of its column's type. */
bool binary_write(struct buffer *out, const struct row_kind *kind, const struct cell *row, size_t width);

/*
 * Reads one row and steps over it. The cells point into `in` and `texts`. False, with `in` as it was, if the row is not
 * all there or takes more than BINARY_MAX_ROW bytes.
 */
bool binary_read(struct cursor *in, const struct row_kind *kind, struct cell *row, char texts[static BINARY_MAX_ROW]);
