/*
 * A packed row is its size, then its cells in a form that memcmp() orders: a number is a count of bytes and then those
 * bytes, the highest first; text ends in its zero; other bytes follow their size. Eight bytes past a row can be read.
 */
#include "storage/rows/batch.h"

#include <endian.h>

enum { MAX_BYTES = 40 << 20, WORD = sizeof(uint64_t), LOOK_AHEAD = 8 };

static uint8_t *pack_number(uint8_t *out, uint64_t number)
{
    int size = WORD - __builtin_clzll(number | 1) / 8;
    uint64_t word = htobe64(number << 8 * (WORD - size));

    *out = (uint8_t)size;
    memcpy(out + 1, &word, WORD);
    return out + 1 + size;
}

static uint64_t word_at(const uint8_t *bytes)
{
    uint64_t word;

    memcpy(&word, bytes, WORD);
    return be64toh(word);
}

static uint64_t unpack_number(const uint8_t **in)
{
    int size = **in;
    uint64_t number = word_at(*in + 1) >> 8 * (WORD - size);

    *in += 1 + size;
    return number;
}

static size_t packed_size(const char *layout, const struct cell *row)
{
    size_t size = 0;

    for (; *layout; layout++, row++) {
        uint64_t number = *layout == 'n' ? (uint64_t)row->number : row->size;

        size += row->size + 1;
        if (*layout != 't')
            size += (size_t)(WORD - __builtin_clzll(number | 1) / 8);
    }
    return size;
}

void batch_add(struct batch *batch, const struct cell *row)
{
    uint32_t size = (uint32_t)packed_size(batch->layout, row);
    uint8_t *out = mempcpy(arena_alloc(&batch->arena, 1, sizeof size + size + WORD), &size, sizeof size);

    VECTOR_ADD(&batch->rows)->item = out;
    for (const char *letter = batch->layout; *letter; letter++, row++) {
        if (*letter == 'n')
            out = pack_number(out, (uint64_t)row->number);
        else if (*letter == 't')
            out = mempcpy(out, row->data, row->size + 1);
        else
            out = mempcpy(pack_number(out, row->size), row->data, row->size);
    }
}

bool batch_is_full(const struct batch *batch)
{
    return batch->arena.bytes >= MAX_BYTES;
}

static bool row_key(const void *row, size_t level, uint64_t *key, const void *unused)
{
    uint32_t size;

    (void)unused;
    memcpy(&size, (const uint8_t *)row - sizeof size, sizeof size);
    *key = level * WORD < size ? word_at((const uint8_t *)row + level * WORD) : 0;
    return level * WORD < size;
}

void batch_sort(struct batch *batch)
{
    sort_items(batch->rows.at, batch->rows.count, &(struct sort_order){.key = row_key});
}

bool batch_next(void *any_batch, struct cell *row)
{
    struct batch *batch = any_batch;

    if (batch->next == batch->rows.count)
        return false;
    if (batch->next + LOOK_AHEAD < batch->rows.count) {
        const uint8_t *soon = batch->rows.at[batch->next + LOOK_AHEAD].item;

        memory_prefetch_line(soon);
        memory_prefetch_line(soon + 64);
    }

    const uint8_t *in = batch->rows.at[batch->next++].item;
    for (const char *letter = batch->layout; *letter; letter++, row++) {
        if (*letter == 'n') {
            *row = cell_unsigned(unpack_number(&in));
        } else if (*letter == 't') {
            *row = (struct cell){.kind = CELL_TEXT, .size = (uint32_t)strlen((const char *)in), .data = in};
            in += row->size + 1;
        } else {
            size_t size = unpack_number(&in);

            *row = cell_bytes(in, size);
            in += size;
        }
    }
    return true;
}

void batch_clear(struct batch *batch)
{
    VECTOR_FREE(&batch->rows);
    arena_free(&batch->arena);
    *batch = (struct batch){.layout = batch->layout};
}
