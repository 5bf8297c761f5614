/* The names of a study as a tree of labels. A parent always has a lower number than its children. */
#pragma once

#include "base/index.h"
#include "base/name.h"
#include "base/vector.h"

#define ROOT UINT32_C(0)
#define NO_NODE INDEX_NONE

enum node_flag {
    /* Set by tree.c, which has the label at hand. */
    NODE_DISCOVERY = 1 << 19,  /* wpad or isatap */
    NODE_COMMON_TLD = 1 << 20, /* its label is that of one, wherever it stands */
    NODE_CREDENTIAL = 1 << 21,
    /* Set by zones.c. */
    NODE_SUFFIX = 1 << 0, /* a search suffix */
    NODE_CUT = 1 << 1,    /* a SOA or a referral has shown a zone to begin here */
    NODE_ZONE = 1 << 2,   /* the top of a local zone */
    NODE_LOCAL = 1 << 3,
    NODE_OWNED = 1 << 4, /* stated, reserved or assumed */
    NODE_RESERVED = 1 << 5,
    NODE_ASSUMED = 1 << 6,
    NODE_PUBLIC_SUFFIX = 1 << 7, /* a TLD, or a name like co.uk */
    NODE_IGNORED = 1 << 8,       /* by a rule */
    NODE_REVERSE = 1 << 9,       /* under arpa */
    NODE_LISTED = 1 << 11,       /* in the list of TLDs */
    /* Set by states.c. */
    NODE_EXISTS = 1 << 10, /* publicly */
    NODE_PRIVATE_EXISTS = 1 << 12,
    NODE_PRIVATE_STATED = 1 << 13,  /* by a what-if */
    NODE_WILDCARD = 1 << 14,        /* a probe or a what-if puts a public wildcard directly under it */
    NODE_COVERED = 1 << 15,         /* its public state comes from a wildcard */
    NODE_DELEGATION = 1 << 16,      /* a what-if brings it, or an ancestor, into being */
    NODE_ANSWERED_INSIDE = 1 << 17, /* its latest answer was the resolver's own, or a private address */
    /* Set by causes.c. */
    NODE_SHADOWS = 1 << 18, /* as a name as given, it has data under a local suffix */
};

struct node {
    const uint8_t *label; /* its length, then its bytes */
    int64_t time;         /* of the evidence for its public state */
    uint32_t parent, flags;
    uint32_t hash;                          /* of its whole name */
    uint32_t note, ruling, figures;         /* one more than a number in the study's vector of these, or 0 */
    float local_ancestors, other_ancestors; /* as in struct candidate_state */
    uint8_t depth;
    uint8_t whole_size;                       /* of its name, if all of that lies at `label`; else 0 */
    uint8_t evidence;                         /* enum evidence */
    uint8_t asked, public_data, private_data; /* a bit for each type group */
};

struct tree {
    VECTOR(struct node) nodes;
    struct index index;
    uint64_t key;
};

/* `expected` is a guess at the number of nodes. */
void tree_init(struct tree *tree, size_t expected);
void tree_free(struct tree *tree);

/* The node of `name` joined to the name of `under`, which must not be too long. The tree keeps views of its labels. */
uint32_t tree_add(struct tree *tree, uint32_t under, struct name name);
/* Sends for the memory that tree_add() will read first. */
void tree_prefetch(const struct tree *tree, uint32_t under, struct name name);
/* The same as tree_add(), or NO_NODE if it is not there. */
uint32_t tree_find(const struct tree *tree, uint32_t under, struct name name);

static inline struct name tree_label(const struct tree *tree, uint32_t id)
{
    const uint8_t *label = tree->nodes.at[id].label;

    return (struct name){label, id == ROOT ? 0 : *label + (size_t)1};
}

/* The ancestor with so many labels; the node itself if it has no more. */
static inline uint32_t tree_ancestor(const struct tree *tree, uint32_t id, unsigned depth)
{
    while (tree->nodes.at[id].depth > depth)
        id = tree->nodes.at[id].parent;
    return id;
}

static inline bool tree_is_under(const struct tree *tree, uint32_t id, uint32_t ancestor)
{
    return tree_ancestor(tree, id, tree->nodes.at[ancestor].depth) == ancestor;
}

/* The nearest of the node and its ancestors that has one of `flags`, or NO_NODE. */
static inline uint32_t tree_nearest(const struct tree *tree, uint32_t id, uint32_t flags)
{
    while (id != ROOT && !(tree->nodes.at[id].flags & flags))
        id = tree->nodes.at[id].parent;
    return id == ROOT ? NO_NODE : id;
}

/* For a pass over the nodes in order: sends for the parent of a later one. */
static inline void tree_prefetch_parent(const struct tree *tree, uint32_t id)
{
    if (id + 16 < tree->nodes.count)
        memory_prefetch(&tree->nodes.at[tree->nodes.at[id + 16].parent], sizeof(struct node));
}

/* The farthest of them, or NO_NODE. */
uint32_t tree_topmost(const struct tree *tree, uint32_t id, uint32_t flags);

/* The labels of the node that lie beneath its ancestor `above`; with ROOT, its name. A view of `out`. */
struct name tree_name(const struct tree *tree, uint32_t id, uint32_t above, struct name_buffer *out);
char *tree_text(const struct tree *tree, uint32_t id, struct arena *arena);
