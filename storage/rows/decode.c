#include "storage/rows/decode.h"

#include <assert.h>
#include <endian.h>
#include <stdio.h>

#include "storage/rows/tables.h"

/* Far above any real count, and low enough that sums of them stay within an int64_t. */
#define MAX_COUNT (INT64_C(1) << 56)

/* The cell holds clients of `size` bytes: hashes, or whole members. */
static inline bool decode_sketch(struct sketch *out, const struct cell *cell, size_t size, uint32_t site_tag)
{
    const char *bytes = cell->data;
    size_t count = cell->size / size;
    uint64_t before = 0, *members = out->many;

    assert(out->capacity == SKETCH_MOST);
    if (cell->size % size || count > SKETCH_MOST)
        return false;
    *out = sketch_over(members, count, false);
    for (size_t i = 0; i < count; i++) {
        uint64_t member = 0;

        memcpy(&member, bytes + i * size, size);
        member = size == HASH_SIZE ? sketch_member((uint32_t)le64toh(member), site_tag) : le64toh(member);
        if (i && member <= before)
            return false;
        before = members[i] = member;
    }
    return true;
}

bool decode_hashes(struct sketch *out, const struct cell *cell, uint32_t site_tag)
{
    return decode_sketch(out, cell, HASH_SIZE, site_tag);
}

/* A sample that is not full has every member. */
static inline bool decode_whole(struct sketch *sketch, const struct cell *cell)
{
    sketch->cut |= !cell->number && sketch->count == SKETCH_SIZE;
    return cell->kind == CELL_NUMBER;
}

static bool decode_digests(uint64_t *out, size_t size, const struct cell *cell)
{
    if (cell->size > size)
        return false;
    memset(out, 0, size);
    memcpy(out, cell->data, cell->size);
    for (size_t i = 0; i < size / sizeof *out; i++)
        out[i] = le64toh(out[i]);
    return true;
}

static bool decode_name(struct facts *facts, uint32_t *out, const char *text)
{
    struct name_buffer name;
    struct error unused;

    if (!name_parse(&name, text, NULL, &unused))
        return false;
    *out = facts_name_id(facts, name_of(&name));
    return true;
}

static bool decode_answer(struct address *out, const struct cell *cell)
{
    *out = cell->size == sizeof *out ? address_from_v6(cell->data) : (struct address){{0}};
    return !cell->size || cell->size == sizeof *out;
}

static bool decode_client_kind(uint8_t *out, const char *word)
{
    *out = (uint8_t)client_kind_parse(word);
    return *out != CLIENT_UNKNOWN || !*word;
}

static bool decode_small(void *field, const struct column *column, uint64_t number)
{
    if (column->size == sizeof(uint8_t))
        *(uint8_t *)field = (uint8_t)number;
    else if (column->size == sizeof(uint16_t))
        *(uint16_t *)field = (uint16_t)number;
    else if (column->size)
        *(uint32_t *)field = (uint32_t)number;
    return number <= column->most;
}

static inline bool decode_number(int64_t *out, const struct cell *cell, int64_t least, int64_t most)
{
    *out = cell->number;
    return cell->kind == CELL_NUMBER && cell->number >= least && cell->number <= most;
}

/* Each case tests the kind of its cell, which is quicker than to look it up. */
__attribute__((always_inline)) static inline bool decode_cell(struct decoder *decoder, const struct column *column,
                                                              const struct cell *cell, void *field)
{
    struct error unused;

    switch (column->type) {
    case COLUMN_NUMBER:
        return decode_number(field, cell, INT64_MIN, INT64_MAX);
    case COLUMN_COUNT:
        return decode_number(field, cell, 0, MAX_COUNT);
    case COLUMN_SMALL:
        return cell->kind == CELL_NUMBER && decode_small(field, column, (uint64_t)cell->number);
    case COLUMN_TIME:
    case COLUMN_FIRST:
        return decode_number(field, cell, 0, LAST_TIME);
    case COLUMN_LAST:
        return decode_number(field, cell, cell[-1].number, LAST_TIME);
    case COLUMN_REAL:
        return false;
    case COLUMN_STRING:
        *(const char **)field = cell->data;
        return cell->kind == CELL_TEXT;
    case COLUMN_CHARS:
        return cell->kind == CELL_TEXT && snprintf(field, column->size, "%s", (const char *)cell->data) >= 0;
    case COLUMN_TEXT:
        if (cell->kind == CELL_TEXT)
            *(uint32_t *)field = facts_text_id(decoder->facts, cell->data);
        return cell->kind == CELL_TEXT;
    case COLUMN_NAME:
        return cell->kind == CELL_TEXT && decode_name(decoder->facts, field, cell->data);
    case COLUMN_CHAIN_NAME:
        return cell->kind == CELL_TEXT && name_parse(&decoder->chain_name, cell->data, NULL, &unused);
    case COLUMN_SHAPE:
        decoder->shape = cell;
        return cell->kind == (decoder->from_fleet ? CELL_TEXT : CELL_NUMBER);
    case COLUMN_CLIENT:
        return cell->kind == CELL_TEXT && decode_client_kind(field, cell->data);
    case COLUMN_ADDRESS:
        return cell->kind == CELL_TEXT && address_parse(field, cell->data, &unused);
    case COLUMN_ANSWER:
        return cell->kind == CELL_BYTES && decode_answer(field, cell);
    case COLUMN_SKETCH:
        return cell->kind == CELL_BYTES && (decoder->from_fleet ? decode_sketch(field, cell, MEMBER_SIZE, 0)
                                                                : decode_hashes(field, cell, decoder->site_tag));
    case COLUMN_WHOLE:
        return decode_whole(field, cell);
    case COLUMN_DIGESTS:
        return cell->kind == CELL_BYTES && decode_digests(field, column->size, cell);
    }
    __builtin_unreachable();
}

bool decode_row(struct decoder *decoder, const struct row_kind *kind, const struct cell *row, void *out)
{
    COLUMNS_EACH (column, kind)
        if (!decode_cell(decoder, column, row++, (char *)out + column->offset))
            return false;
    return true;
}

bool decode_chain(struct decoder *decoder, const struct cell *row, struct chain_fact *out)
{
    UNROLL_COLUMNS
    for (size_t i = 0; i < chain_rows.count; i++)
        if (!decode_cell(decoder, &chain_rows.columns[i], &row[i], (char *)out + chain_rows.columns[i].offset))
            return false;
    return true;
}

bool decode_plain_row(const struct row_kind *kind, const struct cell *row, void *out)
{
    return decode_row(&(struct decoder){0}, kind, row, out);
}
