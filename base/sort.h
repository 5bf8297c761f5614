/* Sorting many things by a number first, which is several times faster than qsort(). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sort_item {
    uint64_t key;
    const void *item;
};

struct sort_order {
    /* Sets an item's key at a level, from 0. Past its last level the key is 0, and the result false. */
    bool (*key)(const void *item, size_t level, uint64_t *key, const void *context);
    /* For items that tie at every level, given as two struct sort_item; or NULL to leave them in the order they had. */
    int (*compare)(const void *a, const void *b, void *context);
    const void *context;
};

/* Sorts by the first key, the ties by the next, and so on. */
void sort_items(struct sort_item *items, size_t count, const struct sort_order *order);

/* Sorts by the keys that the items already have. Ties keep their order. */
void sort_keyed_items(struct sort_item *items, size_t count);

/* A key that puts the greater of two numbers first. Neither may be negative. */
uint64_t sort_descending_key(double number);
/* Keys that ascend as strcmp() does. */
bool sort_text_key(const void *text, size_t level, uint64_t *key, const void *unused);
