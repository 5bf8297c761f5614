/* The scratch tables of a stage. */
#pragma once

#include "analysis/study/tree.h"
#include "base/interner.h"

/* Records for a few nodes of a tree that no longer grows. Each record starts with its `node`. Start it zeroed. */
#define NODE_TABLE(type)                                                                                               \
    struct {                                                                                                           \
        type *at;                                                                                                      \
        size_t count, capacity;                                                                                        \
        uint32_t *places; /* by node: the number of its record, plus one */                                            \
    }

/* The node's record, or NULL. */
#define NODE_TABLE_FIND(table, id)                                                                                     \
    ((table)->places && (table)->places[id] ? &(table)->at[(table)->places[id] - 1] : NULL)

/* The node's record, made zeroed if there is none. It is valid until the next is made. */
#define NODE_TABLE_GET(table, tree, id)                                                                                \
    __extension__({                                                                                                    \
        uint32_t wanted_ = (id);                                                                                       \
        if (!(table)->places)                                                                                          \
            (table)->places = memory_alloc((tree)->nodes.count, sizeof(uint32_t));                                     \
        if (!(table)->places[wanted_]) {                                                                               \
            VECTOR_ADD(table)->node = wanted_;                                                                         \
            (table)->places[wanted_] = (uint32_t)(table)->count;                                                       \
        }                                                                                                              \
        &(table)->at[(table)->places[wanted_] - 1];                                                                    \
    })

#define NODE_TABLE_FREE(table) (VECTOR_FREE(table), free((table)->places), (table)->places = NULL)

/* Adds a pair of numbers to a set. False if it was there. */
static inline bool pair_is_new(struct interner *set, uint32_t a, uint32_t b)
{
    size_t known = set->items.count;

    return interner_add(set, (uint32_t[]){a, b}, 2 * sizeof a) == known;
}

static inline bool pair_is_in(const struct interner *set, uint32_t a, uint32_t b)
{
    return interner_find(set, (uint32_t[]){a, b}, 2 * sizeof a) != INDEX_NONE;
}

/* An address as the answer under one node, or from one server. */
struct answer_key {
    uint32_t place;
    struct address answer;
};
