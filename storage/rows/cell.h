/*
 * A stored row is an array of cells. It is the one form between facts and both databases: rows/encode.h makes rows,
 * rows/loader.h takes them, and SQLite and ClickHouse only carry and sum them.
 *
 * A layout has a letter for each cell: n a number, t text, b bytes, h client hashes (4 bytes each, little-endian),
 * m sketch members (8 bytes each, likewise).
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/clock.h"

enum { MAX_CELLS = 16, HASH_SIZE = 4, MEMBER_SIZE = 8 };

/* Stored times lie from 0 to this, in the year 2106. */
#define LAST_TIME (UINT32_MAX * SECOND)

enum cell_kind { CELL_NULL, CELL_NUMBER, CELL_REAL, CELL_TEXT, CELL_BYTES };

/* The data belongs to whatever made the row. Text is followed by a zero. */
struct cell {
    enum cell_kind kind;
    uint32_t size;
    union {
        int64_t number;
        double real;
        const void *data;
    };
};

static inline struct cell cell_number(int64_t number)
{
    return (struct cell){.kind = CELL_NUMBER, .number = number};
}

/* All 64 bits are kept, so `(uint64_t)cell.number` gives the value back. */
static inline struct cell cell_unsigned(uint64_t number)
{
    return cell_number((int64_t)number);
}

static inline struct cell cell_real(double real)
{
    return (struct cell){.kind = CELL_REAL, .real = real};
}

/* A NULL text makes a null cell. */
static inline struct cell cell_text(const char *text)
{
    return text ? (struct cell){.kind = CELL_TEXT, .size = (uint32_t)strlen(text), .data = text} : (struct cell){0};
}

static inline struct cell cell_bytes(const void *data, size_t size)
{
    return (struct cell){.kind = CELL_BYTES, .size = (uint32_t)size, .data = size ? data : ""};
}

static inline enum cell_kind cell_kind_of(char letter)
{
    static const uint8_t kinds[UINT8_MAX + 1] = {
        ['n'] = CELL_NUMBER, ['t'] = CELL_TEXT, ['b'] = CELL_BYTES, ['h'] = CELL_BYTES, ['m'] = CELL_BYTES};

    return kinds[(uint8_t)letter];
}

/* Whether each cell is of the kind that the layout asks for. */
static inline bool row_fits(const struct cell *row, const char *layout)
{
    for (; *layout; layout++, row++)
        if (row->kind != cell_kind_of(*layout))
            return false;
    return true;
}
