/* ClickHouse's RowBinary format. A number is an Int64, text and bytes a String, and members an Array. */
#pragma once

#include "base/cursor.h"
#include "base/vector.h"
#include "storage/rows/cell.h"

enum { BINARY_MAX_ROW = 1 << 18 };

/* A zeroed buffer is empty. Release `at` with free(). */
struct buffer {
    uint8_t *at;
    size_t size, capacity;
};

void buffer_append(struct buffer *buffer, const void *data, size_t size);

/* False if the row does not fit the layout. */
bool binary_write(struct buffer *out, const char *layout, const struct cell *row);

/*
 * Reads one row and steps over it. The cells point into `in` and `texts`. False, with `in` as it was, if the row is not
 * all there or takes more than BINARY_MAX_ROW bytes.
 */
bool binary_read(struct cursor *in, const char *layout, struct cell *row, char texts[static BINARY_MAX_ROW]);
