/* Growable arrays. A zeroed vector is empty. Growth moves the items, so pointers into a vector do not survive it. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define VECTOR(type)                                                                                                   \
    struct {                                                                                                           \
        type *at;                                                                                                      \
        size_t count, capacity;                                                                                        \
    }

/* Appends one zeroed item and gives its address. */
#define VECTOR_ADD(v)                                                                                                  \
    ((v)->at = vector_room((v)->at, (v)->count, &(v)->capacity, sizeof *(v)->at), &(v)->at[(v)->count++])

/* Makes room for `n` items in all. */
#define VECTOR_RESERVE(v, n)                                                                                           \
    ((n) > (v)->capacity ? (void)((v)->at = memory_resize((v)->at, (v)->capacity = (n), sizeof *(v)->at)) : (void)0)

#define VECTOR_EACH(item, v)                                                                                           \
    for (__typeof__ (&*(v)->at)(item) = (v)->at; (item) && (item) < (v)->at + (v)->count; (item)++)

#define VECTOR_SORT(v, compare) ((v)->count ? qsort((v)->at, (v)->count, sizeof *(v)->at, compare) : (void)0)

#define VECTOR_FREE(v) (free((v)->at), (v)->at = NULL, (v)->count = (v)->capacity = 0)

/* For comparison functions: -1, 0 or 1. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static inline void *vector_room(void *items, size_t count, size_t *capacity, size_t size)
{
    if (!items || count == *capacity) {
        *capacity = count ? 2 * count : 4;
        items = memory_resize(items, *capacity, size);
    }
    memset((char *)items + count * size, 0, size);
    return items;
}
