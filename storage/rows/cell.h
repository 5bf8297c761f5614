/*
 * A stored row is an array of cells, in the order of its kind's columns (rows/kind.h). It is the one form between
 * structs and both databases: rows/encode.h makes rows, rows/decode.h takes them, and the databases carry and sum them.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/clock.h"

enum {
    MAX_CELLS = 24, /* the columns of the widest table, with room to spare */
    HASH_SIZE = 4,  /* a sketch's hashes and members are little-endian */
    MEMBER_SIZE = 8,
};

/* Stored times lie from 0 to this, in the year 2106. */
#define LAST_TIME (UINT32_MAX * SECOND)

/* Where the numbers of a row go, for store_numbers() and fleet_numbers(). */
#define INTO(...) ((int64_t *const[]){__VA_ARGS__, NULL})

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

/* What is stored of a time. */
static inline int64_t storable_time(int64_t time)
{
    return time < 0 ? 0 : time > LAST_TIME ? LAST_TIME : time;
}

/* False also for an empty text. */
static inline bool is_printable_ascii(const char *text)
{
    for (const char *c = text; *c; c++)
        if (*c < ' ' || *c > '~')
            return false;
    return *text;
}
