/* CBOR from an input, an item at a time, decoded by libcbor into a flat tree that is used again for the next. */
#pragma once

#include "base/vector.h"
#include "capture/formats/input.h"

/* A C-DNS block of the usual 5,000 exchanges has some 200,000 items, and 1 MiB of strings. */
enum { CBOR_TREE_MAX_NODES = 2 << 20, CBOR_TREE_MAX_BYTES = 32 << 20 };

enum cbor_kind { KIND_OTHER, KIND_NUMBER, KIND_STRING, KIND_ARRAY, KIND_MAP, KIND_BREAK };

/* A node is followed by all that lies within it; in a map, each key by its value. */
struct cbor_node {
    int64_t number;       /* a string's size; a container's count of items, or -1 if a break ends it */
    uint32_t nodes;       /* itself and those within it */
    uint32_t offset : 28; /* of a string, among the bytes */
    uint32_t kind : 4;
};

/* A zeroed one is empty. */
struct cbor_tree {
    VECTOR(struct cbor_node) nodes;
    VECTOR(uint8_t) bytes;
    const char *fault; /* why a read has failed, unless the input has ended */
};

void cbor_tree_free(struct cbor_tree *tree);

/* These empty the tree, and give its new root or NULL. The first reads just the head of a container. */
const struct cbor_node *cbor_read_head(struct cbor_tree *tree, struct input *input);
const struct cbor_node *cbor_read_item(struct cbor_tree *tree, struct input *input);

/* Everything below takes NULL for a value that is not there, and then finds nothing. */
#define CBOR_EACH(item, parent)                                                                                        \
    for (const struct cbor_node *item##_parent = (parent), *(item) = item##_parent ? item##_parent + 1 : NULL;         \
         (item) && (item) < item##_parent + item##_parent->nodes; (item) += (item)->nodes)

const struct cbor_node *cbor_member(const struct cbor_node *map, int key);
/* A member that is a number, or else `fallback`. */
int64_t cbor_number(const struct cbor_node *map, int key, int64_t fallback);
/* A string's bytes; `failed` for anything else. */
struct cursor cbor_bytes(const struct cbor_tree *tree, const struct cbor_node *string);
