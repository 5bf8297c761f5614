#include "base/sort.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* The counts of one digit fit the first cache, and a few items are not worth clearing them for. */
enum { RADIX_BITS = 11, RADIX = 1 << RADIX_BITS, MOST_FOR_INSERTION = 24, LOOK_AHEAD = 8 };

static void insertion_sort(struct sort_item *items, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        struct sort_item item = items[i];
        size_t place = i;

        for (; place && items[place - 1].key > item.key; place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

/* A radix sort from the highest bit in which the keys differ. It goes at most 16 deep. */
static void sort_by_key(struct sort_item *items, struct sort_item *spare, size_t count)
{
    uint64_t differing = 0;

    if (count <= MOST_FOR_INSERTION) {
        insertion_sort(items, count);
        return;
    }
    for (size_t i = 1; i < count; i++)
        differing |= items[i].key ^ items[0].key;
    if (!differing)
        return;

    int bits = MIN_OF(63 - __builtin_clzl(count), RADIX_BITS),
        shift = MAX_OF(64 - __builtin_clzll(differing) - bits, 0);
    size_t classes = (size_t)1 << bits, ends[RADIX + 1];

    memset(ends, 0, (classes + 1) * sizeof *ends);
    for (size_t i = 0; i < count; i++)
        ends[(items[i].key >> shift & (classes - 1)) + 1]++;
    for (size_t class = 1; class < classes; class ++)
        ends[class] += ends[class - 1];
    for (size_t i = 0; i < count; i++)
        spare[ends[items[i].key >> shift & (classes - 1)]++] = items[i];
    memcpy(items, spare, count * sizeof *items);
    for (size_t class = 0, start = 0; class < classes; start = ends[class ++])
        if (ends[class] - start > 1)
            sort_by_key(items + start, spare, ends[class] - start);
}

static void sort_level(struct sort_item *items, struct sort_item *spare, size_t count, const struct sort_order *order,
                       size_t level)
{
    bool more = false;

    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count)
            memory_prefetch(items[i + LOOK_AHEAD].item, 64);
        more |= order->key(items[i].item, level, &items[i].key, order->context);
    }
    if (!more) {
        if (order->compare && count > 1)
            qsort_r(items, count, sizeof *items, order->compare, (void *)order->context);
        return;
    }
    sort_by_key(items, spare, count);
    for (size_t start = 0, end = 1; start < count; start = end++) {
        while (end < count && items[end].key == items[start].key)
            end++;
        if (end - start > 1)
            sort_level(items + start, spare, end - start, order, level + 1);
    }
}

void sort_items(struct sort_item *items, size_t count, const struct sort_order *order)
{
    struct sort_item *spare = memory_resize(NULL, count, sizeof *spare);

    sort_level(items, spare, count, order, 0);
    free(spare);
}

void sort_keyed_items(struct sort_item *items, size_t count)
{
    struct sort_item *spare = memory_resize(NULL, count, sizeof *spare);

    sort_by_key(items, spare, count);
    free(spare);
}

uint64_t sort_descending_key(double number)
{
    uint64_t bits;

    number += 0.0; /* not -0 */
    memcpy(&bits, &number, sizeof bits);
    return ~bits;
}

bool sort_text_key(const void *text, size_t level, uint64_t *key, const void *unused)
{
    size_t start = level * sizeof *key, size = strnlen(text, start + sizeof *key);

    (void)unused;
    *key = 0;
    for (size_t i = start; i < size; i++)
        *key |= (uint64_t)((const uint8_t *)text)[i] << 8 * (start + 7 - i);
    return size > start;
}
