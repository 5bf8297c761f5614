/*
 * The description of a kind of row: its table, and for each column a name, a type, a field of a struct, and how it
 * merges. Encoding, checking and the column lists of every statement follow from it. rows/tables.c has the stored ones.
 */
#pragma once

#include <stddef.h>

#include "analysis/facts.h"
#include "storage/rows/cell.h"

/* What the field is, and so what the cell must hold. */
enum column_type {
    COLUMN_NUMBER,     /* any 64 bits */
    COLUMN_COUNT,      /* a uint64_t */
    COLUMN_SMALL,      /* an unsigned field of 1, 2 or 4 bytes, up to `most` */
    COLUMN_TIME,       /* an int64_t, up to LAST_TIME */
    COLUMN_FIRST,      /* a time whose next field and next column are a COLUMN_LAST */
    COLUMN_LAST,       /* a time that is not before its COLUMN_FIRST */
    COLUMN_REAL,       /* a double; only written */
    COLUMN_STRING,     /* a pointer to text; once decoded, it lasts as long as the row */
    COLUMN_CHARS,      /* an array of char, to which the text is cut */
    COLUMN_TEXT,       /* a number in the facts' `texts` */
    COLUMN_NAME,       /* a number in the facts' `names`, as text */
    COLUMN_CHAIN_NAME, /* the same, but the loader gives it its number */
    COLUMN_SHAPE,      /* a number in the facts' `shapes`: in SQLite an id of the table `shape`, in ClickHouse text */
    COLUMN_CLIENT,     /* an enum client_kind in a byte, as its word; empty for CLIENT_UNKNOWN */
    COLUMN_ADDRESS,    /* a struct address, as text */
    COLUMN_ANSWER,     /* a struct address, as 16 bytes or none */
    COLUMN_SKETCH,     /* a struct sketch: in SQLite its hashes, in ClickHouse its members */
    COLUMN_WHOLE,      /* a struct sketch that an earlier column holds: 0 if it may be cut */
    COLUMN_DIGESTS,    /* an array of uint64_t, little-endian, less the zeros at its end */
};

/* What two rows with one key make of a column. It must be what the kind's facts_add_*() does. */
enum column_merge {
    MERGE_NONE, /* rows of this kind do not merge */
    MERGE_KEY,
    MERGE_SUM,
    MERGE_MIN,
    MERGE_MAX,
    MERGE_BITS,   /* bitwise or */
    MERGE_UNION,  /* of sketches */
    MERGE_LATEST, /* all such columns come from the row with the greater `last`; on a tie, with the greater values */
};

struct column {
    const char *name;
    enum column_type type;
    enum column_merge merge;
    size_t offset, size; /* of the field. A column of size 0 has none: it is written as 0, and ignored when read. */
    uint32_t most;
    int since;           /* the format that added it; 0 for the first. In older rows it is zero or empty. */
    const char *derived; /* if SQLite does not store the column: an expression of those it does, and `site` */
};

/* What a table has beside the described columns. */
enum row_scope {
    SCOPE_PLAIN,    /* nothing */
    SCOPE_BUCKETED, /* a bucket, with which its rows are rolled up, pushed and dropped. The struct starts with a time.
                     */
    SCOPE_REVISED,  /* the revision of each row's last change, by which it is pushed */
};

struct row_kind {
    const char *table;
    const struct column *columns;
    size_t count;
    enum row_scope scope;

    /* The rest is for kinds of facts. */
    size_t vector, size; /* the offset of their vector in struct facts, and the size of one */
    /* Takes a loaded fact, or is false if it is not valid. NULL for chains and precedents, which the loader adds. */
    bool (*add)(struct facts *facts, const void *fact);
    void (*complete)(void *fact); /* may be NULL; fills in a copy of a fact before it is written */
    int64_t lead;                 /* how long before a window its rows are loaded from */
};

/* Room for a copy of any fact. */
struct any_fact {
    uint64_t words[32];
};

/* Of the struct that ROW names where this is used. */
#define FIELD(member) .offset = offsetof(ROW, member), .size = sizeof(((ROW *)0)->member)
#define COLUMNS(array) .columns = (array), .count = COUNT_OF(array)

static inline enum cell_kind sqlite_cell_kind(const struct column *column)
{
    static const uint8_t kinds[] = {
        [COLUMN_NUMBER] = CELL_NUMBER, [COLUMN_COUNT] = CELL_NUMBER,  [COLUMN_SMALL] = CELL_NUMBER,
        [COLUMN_TIME] = CELL_NUMBER,   [COLUMN_FIRST] = CELL_NUMBER,  [COLUMN_LAST] = CELL_NUMBER,
        [COLUMN_REAL] = CELL_REAL,     [COLUMN_STRING] = CELL_TEXT,   [COLUMN_CHARS] = CELL_TEXT,
        [COLUMN_TEXT] = CELL_TEXT,     [COLUMN_NAME] = CELL_TEXT,     [COLUMN_CHAIN_NAME] = CELL_TEXT,
        [COLUMN_SHAPE] = CELL_NUMBER,  [COLUMN_ADDRESS] = CELL_TEXT,  [COLUMN_ANSWER] = CELL_BYTES,
        [COLUMN_SKETCH] = CELL_BYTES,  [COLUMN_DIGESTS] = CELL_BYTES, [COLUMN_CLIENT] = CELL_TEXT,
        [COLUMN_WHOLE] = CELL_NUMBER,
    };

    return kinds[column->type];
}

static inline enum cell_kind fleet_cell_kind(const struct column *column)
{
    return column->type == COLUMN_SHAPE ? CELL_TEXT : sqlite_cell_kind(column);
}

/*
 * Before a loop over the columns of one given kind. At link time the compiler then knows each column, and makes code
 * as quick as if it were written for that kind.
 */
#define UNROLL_COLUMNS _Pragma("GCC unroll 24")

#define COLUMNS_EACH(column, kind)                                                                                     \
    for (const struct column *(column) = (kind)->columns, *end_ = (column) + (kind)->count; (column) < end_; (column)++)
