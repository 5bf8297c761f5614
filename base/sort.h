/* Sorting many things by a number first, which is several times faster than qsort(). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sort_item {
    uint64_t key;
    const void *item;
};

/* Leaves equal keys in the order they had. `spare` is room for `count` more items. */
void sort_by_key(struct sort_item *items, struct sort_item *spare, size_t count);

/* Sorts by key, and those with equal keys by `compare`, which is given two struct sort_item and `context`. */
void sort_items(struct sort_item *items, size_t count, int (*compare)(const void *, const void *, void *),
                void *context);

/* Puts an array into the order of `items`, which point into it, and are spoiled. */
void sort_arrange(void *array, size_t size, struct sort_item *items, size_t count);

/* Sets an item's key at a level, from 0. Past its last level the key is 0, and the result false. */
typedef bool level_key_fn(const void *item, size_t level, uint64_t *key);
/* Sorts by the first key, the ties by the next, and so on. */
void sort_by_levels(struct sort_item *items, size_t count, level_key_fn *key_of);
/* A level_key_fn for the order of strcmp(). */
bool sort_text_key(const void *text, size_t level, uint64_t *key);
