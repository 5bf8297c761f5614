#include "storage/clickhouse/binary.h"

#include <endian.h>

void buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    if (!buffer->at || buffer->size + size > buffer->capacity) {
        buffer->capacity = 2 * (buffer->size + size);
        buffer->at = memory_resize(buffer->at, buffer->capacity, 1);
    }
    memcpy(buffer->at + buffer->size, data, size);
    buffer->size += size;
}

static size_t item_size(char letter)
{
    return letter == 'm' ? MEMBER_SIZE : 1;
}

static void write_count(struct buffer *out, size_t count)
{
    for (; count > 0x7f; count >>= 7)
        buffer_append(out, &(uint8_t){(uint8_t)(count | 0x80)}, 1);
    buffer_append(out, &(uint8_t){(uint8_t)count}, 1);
}

bool binary_write(struct buffer *out, const char *layout, const struct cell *row)
{
    if (!row_fits(row, layout))
        return false;
    for (; *layout; layout++, row++) {
        if (*layout == 'n') {
            buffer_append(out, &(uint64_t){htole64((uint64_t)row->number)}, sizeof(uint64_t));
        } else {
            size_t count = row->size / item_size(*layout);

            write_count(out, count);
            buffer_append(out, row->data, count * item_size(*layout));
        }
    }
    return true;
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
bool binary_read(struct cursor *in, const char *layout, struct cell *row, char texts[static BINARY_MAX_ROW])
{
    struct cursor rest = cursor_over(in->at, MIN_OF(cursor_left(in), BINARY_MAX_ROW));

    for (; *layout; layout++, row++) {
        size_t size = *layout == 'n' ? sizeof(uint64_t) : read_count(&rest) * item_size(*layout);
        const uint8_t *data = cursor_take(&rest, size);
        uint64_t number;

        if (!data || rest.failed)
            return false;
        if (*layout == 'n') {
            memcpy(&number, data, sizeof number);
            *row = cell_unsigned(le64toh(number));
        } else if (*layout == 't') {
            *(char *)mempcpy(texts, data, size) = '\0';
            *row = cell_text(texts);
            texts += size + 1;
        } else {
            *row = cell_bytes(data, size);
        }
    }
    in->at = rest.at;
    return true;
}
