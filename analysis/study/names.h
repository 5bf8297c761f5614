/* Stage: what a name is by its spelling alone. It sets `node.name`. */
#pragma once

#include "analysis/study/study.h"

/* Marks the nodes from `first` on. A later stage that adds nodes calls it again. */
void names_mark(struct study *study, uint32_t first);

static inline uint32_t names_tld(const struct study *study, uint32_t node)
{
    return tree_ancestor(&study->tree, node, 1);
}

/* The name under a public suffix that `node` lies in, or the node itself if it is a public suffix. */
static inline uint32_t names_domain(const struct study *study, uint32_t node)
{
    while (node != ROOT && !study_node(study, node)->name.public_suffix &&
           !study_node(study, study_node(study, node)->parent)->name.public_suffix)
        node = study_node(study, node)->parent;
    return node;
}

static inline bool names_label_is(const struct study *study, uint32_t node, struct name label)
{
    return name_equal(tree_label(&study->tree, node), label);
}
