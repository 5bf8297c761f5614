#include "storage/clickhouse/binary.h"

#include <assert.h>
#include <endian.h>

static size_t item_size(const struct column *column)
{
    return column->type == COLUMN_SKETCH ? MEMBER_SIZE : 1;
}

static void write_count(struct buffer *out, size_t count)
{
    for (; count > 0x7f; count >>= 7)
        buffer_append(out, &(uint8_t){(uint8_t)(count | 0x80)}, 1);
    buffer_append(out, &(uint8_t){(uint8_t)count}, 1);
}

static bool write_cell(struct buffer *out, const struct cell *cell, enum cell_kind wanted, size_t item)
{
    if (cell->kind != wanted)
        return false;
    if (wanted == CELL_NUMBER) {
        buffer_append(out, &(uint64_t){htole64((uint64_t)cell->number)}, sizeof(uint64_t));
    } else {
        write_count(out, cell->size / item);
        buffer_append(out, cell->data, cell->size / item * item);
    }
    return true;
}

bool binary_write(struct buffer *out, const struct row_kind *kind, const struct cell *row, size_t width)
{
    size_t size = out->size;
    bool valid = true;

    assert(width >= kind->count);
    for (; width > kind->count; width--)
        valid &= write_cell(out, row++, CELL_NUMBER, 0);
    COLUMNS_EACH (column, kind)
        valid &= write_cell(out, row++, fleet_cell_kind(column), item_size(column));
    if (!valid)
        out->size = size;
    return valid;
}

/* No count that fits a row takes more than three bytes. */
static size_t read_count(struct cursor *in)
{
    size_t count = 0;

    for (int shift = 0; shift < 21; shift += 7) {
        uint8_t byte = cursor_u8(in);

        count |= (size_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return count;
    }
    cursor_fail(in);
    return 0;
}

/* A text's count takes at least the byte that its zero does, so the texts of a row fit in the size of a row. */
bool binary_read(struct cursor *in, const struct row_kind *kind, struct cell *row, char texts[static BINARY_MAX_ROW])
{
    struct cursor rest = cursor_over(in->at, MIN_OF(cursor_left(in), BINARY_MAX_ROW));

    COLUMNS_EACH (column, kind) {
        enum cell_kind wanted = fleet_cell_kind(column);
        size_t size = wanted == CELL_NUMBER ? sizeof(uint64_t) : read_count(&rest) * item_size(column);
        const uint8_t *data = cursor_take(&rest, size);
        uint64_t number;

        if (!data || rest.failed)
            return false;
        if (wanted == CELL_NUMBER) {
            memcpy(&number, data, sizeof number);
            *row++ = cell_unsigned(le64toh(number));
        } else if (wanted == CELL_TEXT) {
            *(char *)mempcpy(texts, data, size) = '\0';
            *row++ = cell_text(texts);
            texts += size + 1;
        } else {
            *row++ = cell_bytes(data, size);
        }
    }
    in->at = rest.at;
    return true;
}
