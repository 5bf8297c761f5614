/*
 * A packed row is its size, then its cells in a form that memcmp() orders: a number is a count of bytes and then those
 * bytes, the highest first; text ends in its zero. Eight bytes past a row can be read.
 */
#include "storage/rows/batch.h"

#include <assert.h>
#include <endian.h>

enum {
    MAX_BYTES = 40 << 20, /* bounds the memory of a write; most tables still fit one batch */
    WORD = sizeof(uint64_t),
    LOOK_AHEAD = 8, /* rows, for their memory to arrive in time */
    CACHE_LINE_BYTES = 64,
};

static int number_size(uint64_t number)
{
    return WORD - __builtin_clzll(number | 1) / 8;
}

static uint8_t *pack_number(uint8_t *out, uint64_t number)
{
    int size = number_size(number);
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

static size_t packed_size(const struct cell *row, size_t count)
{
    size_t size = count;

    for (const struct cell *cell = row; cell < row + count; cell++)
        size += cell->kind == CELL_TEXT ? cell->size : (size_t)number_size((uint64_t)cell->number);
    return size;
}

void batch_add(struct batch *batch, const struct cell *row, size_t count)
{
    uint32_t size = (uint32_t)packed_size(row, count);
    uint8_t *out = mempcpy(arena_alloc(&batch->arena, 1, sizeof size + size + WORD), &size, sizeof size);

    if (!batch->rows.count)
        for (batch->width = 0; batch->width < count; batch->width++)
            batch->is_text[batch->width] = row[batch->width].kind == CELL_TEXT;
    assert(count == batch->width);
    VECTOR_ADD(&batch->rows)->item = out;
    for (size_t i = 0; i < count; i++) {
        assert(row[i].kind == (batch->is_text[i] ? CELL_TEXT : CELL_NUMBER));
        if (row[i].kind == CELL_TEXT)
            out = mempcpy(out, row[i].data, row[i].size + 1);
        else
            out = pack_number(out, (uint64_t)row[i].number);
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
        memory_prefetch_line(soon + CACHE_LINE_BYTES);
    }

    const uint8_t *in = batch->rows.at[batch->next++].item;
    for (size_t i = 0, width = batch->width; i < width; i++) {
        if (batch->is_text[i]) {
            row[i] = (struct cell){.kind = CELL_TEXT, .size = (uint32_t)strlen((const char *)in), .data = in};
            in += row[i].size + 1;
        } else {
            row[i] = cell_unsigned(unpack_number(&in));
        }
    }
    return true;
}

void batch_clear(struct batch *batch)
{
    VECTOR_FREE(&batch->rows);
    arena_free(&batch->arena);
    *batch = (struct batch){0};
}
