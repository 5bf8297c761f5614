#include "analysis/study/names.h"

#include <libpsl.h>

#include "analysis/special.h"

static bool is_public_suffix(const struct study *study, uint32_t id)
{
    const struct node *node = study_node(study, id);
    struct name_buffer name;

    if (node->depth == 1)
        return true;
    /* Only country codes have registries beneath them that matter here. */
    if (!study_node(study, node->parent)->name.public_suffix || *study_node(study, names_tld(study, id))->label != 2)
        return false;
    return psl_is_public_suffix2(study->site->public_suffixes, name_text(tree_name(&study->tree, id, ROOT, &name)).text,
                                 PSL_TYPE_ICANN | PSL_TYPE_NO_STAR_RULE);
}

static void mark_tld(const struct study *study, struct node *node, struct name label)
{
    node->name.reverse = name_equal(label, NAME_LITERAL("\4arpa"));
    node->name.listed = interner_find_name(&study->site->tlds, label) != INDEX_NONE;
    node->name.applied = !node->name.listed && interner_find_name(&study->site->applied, label) != INDEX_NONE;
    node->name.real_tld = node->name.listed || name_equal(label, NAME_LITERAL("\7example"));
}

void names_mark(struct study *study, uint32_t first)
{
    for (uint32_t id = MAX_OF(first, 1); id < study->tree.nodes.count; id++) {
        struct node *node = study_node(study, id);
        const struct node *parent = study_node(study, node->parent);
        struct name_buffer name;

        tree_prefetch_parent(&study->tree, id);
        node->name.reserved = parent->name.reserved;
        node->name.reverse = parent->name.reverse;
        node->name.real_tld = parent->name.real_tld;
        node->name.applied = parent->name.applied;
        if (node->depth == 1)
            mark_tld(study, node, tree_label(&study->tree, id));
        if (node->depth == 1 || (node->name.reverse && !node->name.reserved))
            node->name.reserved = special_is_reserved(tree_name(&study->tree, id, ROOT, &name));
        /* Alone under arpa, it holds hosts and not addresses. */
        if (node->depth == 2 && node->name.reserved && names_label_is(study, id, NAME_LITERAL("\4home")))
            node->name.reverse = false;
        node->name.public_suffix = is_public_suffix(study, id);
    }
}
