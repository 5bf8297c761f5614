#include "storage/rows/encode.h"

#include <assert.h>
#include <endian.h>

#include "storage/rows/tables.h"

struct cell encode_sketch(const struct sketch *sketch, uint32_t hashes[static SKETCH_MOST])
{
    const uint64_t *members = sketch_members(sketch);
    size_t count = sketch_listed(sketch);

    for (size_t i = 0; i < count; i++)
        hashes[i] = htole32(sketch_member_hash(members[i]));
    return cell_bytes(hashes, count * sizeof *hashes);
}

static struct cell encode_digests(const uint64_t *digests, size_t size, union cell_room *room)
{
    size_t used = 0;

    assert(size <= sizeof room->digests);
    for (size_t i = 0; i < size / sizeof *digests; i++) {
        room->digests[i] = htole64(digests[i]);
        used = digests[i] ? i + 1 : used;
    }
    return cell_bytes(room->digests, used * sizeof *digests);
}

static struct cell encode_client_kind(enum client_kind kind)
{
    assert(kind < CLIENT_KINDS);
    return cell_text(kind == CLIENT_UNKNOWN ? "" : client_kind_word(kind));
}

static uint32_t small_field(const void *field, size_t size)
{
    assert(size <= sizeof(uint32_t));
    if (size == sizeof(uint8_t))
        return *(const uint8_t *)field;
    if (size == sizeof(uint16_t))
        return *(const uint16_t *)field;
    return size ? *(const uint32_t *)field : 0;
}

__attribute__((always_inline)) static inline struct cell
encode_cell(struct encoder *encoder, const struct column *column, const void *field, union cell_room *room)
{
    const int64_t *number = field;
    const uint32_t *id = field;

    assert(field && room);
    switch (column->type) {
    case COLUMN_NUMBER:
        return cell_number(*number);
    case COLUMN_COUNT:
        return cell_number(*number < 0 ? INT64_MAX : *number);
    case COLUMN_SMALL:
        return cell_number(MIN_OF(small_field(field, column->size), column->most));
    case COLUMN_FIRST:
        return cell_number(storable_time(MIN_OF(number[0], number[1])));
    case COLUMN_TIME:
    case COLUMN_LAST:
        return cell_number(storable_time(*number));
    case COLUMN_REAL:
        return cell_real(*(const double *)field);
    case COLUMN_STRING:
        return cell_text(*(const char *const *)field);
    case COLUMN_CHARS:
        return cell_text(field);
    case COLUMN_TEXT:
        return cell_text(facts_text(encoder->facts, *id));
    case COLUMN_NAME:
    case COLUMN_CHAIN_NAME:
        return (struct cell){CELL_TEXT, (uint32_t)name_format(room->name, facts_name(encoder->facts, *id)),
                             .data = room->name};
    case COLUMN_SHAPE:
        return cell_number(encoder->shape_ids[*id]);
    case COLUMN_CLIENT:
        return encode_client_kind(*(const uint8_t *)field);
    case COLUMN_ADDRESS:
        address_format(&room->address, field);
        return cell_text(room->address.text);
    case COLUMN_ANSWER:
        return cell_bytes(field, address_is_none(field) ? 0 : sizeof(struct address));
    case COLUMN_SKETCH:
        return encode_sketch(field, encoder->hashes);
    case COLUMN_WHOLE:
        return cell_number(!((const struct sketch *)field)->cut);
    case COLUMN_DIGESTS:
        return encode_digests(field, column->size, room);
    }
    __builtin_unreachable();
}

size_t encode_row(struct encoder *encoder, const struct row_kind *kind, const void *from, struct cell *row)
{
    union cell_room *room = encoder->room;
    struct cell *cell = row;

    assert(kind->count < MAX_CELLS);
    COLUMNS_EACH (column, kind)
        if (!column->derived)
            *cell++ = encode_cell(encoder, column, (const char *)from + column->offset, room++);
    return (size_t)(cell - row);
}

void encode_chain(struct encoder *encoder, const struct chain_fact *chain, struct cell *row)
{
    UNROLL_COLUMNS
    for (size_t i = 0; i < chain_rows.count; i++) {
        const struct column *column = &chain_rows.columns[i];

        if (!column->derived)
            *row++ = encode_cell(encoder, column, (const char *)chain + column->offset, &encoder->room[i]);
    }
}
