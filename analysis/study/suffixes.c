#include "analysis/study/suffixes.h"

#include "analysis/special.h"
#include "analysis/study/names.h"
#include "analysis/study/passes.h"
#include "analysis/study/servers.h"
#include "analysis/study/tables.h"

enum {
    /* Public names with one ending and one answer, which show a suffix if they are a third of their clients' lookups.
     */
    HIDDEN_SUFFIX_NAMES = 3,
    HIDDEN_SUFFIX_FRACTION = 3,
};

/* A browser's random label is never asked again once its burst is over. */
#define RANDOM_LABEL_LIFE (5 * MINUTE)

/* What the chains say of a node as a suffix. */
enum {
    WALKED_AS_SEARCH = 1 << 0, /* by a bare label, or by a name that was then asked as given */
    WALKED_AS_NO_SEARCH = 1 << 1,
    SHOWN = 1 << 2, /* by a chain alone, whatever the profiles say */
};

static bool is_lone(const struct entry *entry)
{
    return entry->shape->count == 1 && !entry->shape->steps[0].suffix.size && !(entry->shape->marks & SHAPE_FOLDED);
}

/* The ancestor beneath which a candidate reads as a public name with a suffix after it, or NO_NODE. */
static uint32_t after_public_name(const struct study *study, uint32_t candidate)
{
    for (uint32_t id = study_node(study, candidate)->parent; study_node(study, id)->depth > 2;
         id = study_node(study, id)->parent)
        if (study_node(study, id)->name.common_tld)
            return study_node(study, id)->parent;
    return NO_NODE;
}

static void mark_cut(struct study *study, uint32_t node, uint8_t zone_labels)
{
    if (zone_labels && zone_labels <= study_node(study, node)->depth)
        study_node(study, tree_ancestor(&study->tree, node, zone_labels))->use.cut = true;
}

/* A library does not stop at a denied suffix, and gets no blocklist's answer. */
static void read_lone(struct study *study, const struct entry *entry, uint8_t *walked)
{
    const struct node *name = study_node(study, entry->name);
    bool listed = entry_is_positive(entry) && special_is_listing(&entry->row->answer);
    uint32_t suffix =
        listed || entry->shape->steps[0].result == RESULT_NXDOMAIN ? after_public_name(study, entry->name) : NO_NODE;

    if (name->name.discovery && name->depth > 1 && entry->shape->group == GROUP_ADDRESS)
        walked[name->parent] |= WALKED_AS_SEARCH | SHOWN;
    if (suffix != NO_NODE)
        walked[suffix] |= WALKED_AS_NO_SEARCH;
}

/* A chain shows its suffixes by itself if it has the name as given, or is of wpad, which is always a short name. */
static void read_chain(struct study *study, const struct entry *entry, uint8_t *walked)
{
    const struct shape *shape = entry->shape;
    const struct step *first = shape->steps, *last = &shape->steps[shape->count - 1];
    const struct node *name = study_node(study, entry->name);
    bool shown = !first->suffix.size || !last->suffix.size || (name->name.discovery && shape->group == GROUP_ADDRESS);
    bool listed = entry_is_positive(entry) && special_is_listing(&entry->row->answer);
    bool gave_up = first->suffix.size && shape->count > 1 &&
                   (last->result == RESULT_NXDOMAIN || first->result == RESULT_REFUSED || shape->group == GROUP_PTR);
    uint8_t says = listed || gave_up ? WALKED_AS_NO_SEARCH : 0;

    if (!last->suffix.size || (name->depth == 1 && first->result != RESULT_REFUSED))
        says = WALKED_AS_SEARCH;
    for (size_t i = 0; i < shape->count; i++) {
        uint32_t candidate = entry_candidate(study, entry, i);

        mark_cut(study, candidate, shape->steps[i].zone_labels);
        if (shape->steps[i].suffix.size)
            walked[entry_suffix(study, entry, candidate)] |= says | (shown ? SHOWN : 0);
    }
    if (is_lone(entry))
        read_lone(study, entry, walked);
}

/* A tracker may believe a list before it sees what speaks against it, and those of format 1 believed any. */
static bool is_no_suffix(uint8_t walked)
{
    return (walked & (WALKED_AS_SEARCH | WALKED_AS_NO_SEARCH)) == WALKED_AS_NO_SEARCH;
}

static bool is_contradicted(const struct study *study, const struct study_profile *profile, const uint8_t *walked)
{
    size_t against = 0;

    for (size_t i = 0; i < profile->profile.suffixes; i++) {
        if (study_node(study, profile->suffixes[i])->name.reverse)
            return true;
        against += is_no_suffix(walked[profile->suffixes[i]]);
    }
    return against == profile->profile.suffixes;
}

bool suffixes_is_devolved(const struct study *study, const struct study_profile *profile, size_t i)
{
    uint32_t suffix = profile->suffixes[i];
    bool windows = profile->profile.kind == CLIENT_WINDOWS || profile->profile.kind == CLIENT_NSLOOKUP;

    return i && tree_is_under(&study->tree, profile->suffixes[0], suffix) &&
           (windows || ((profile->profile.short_order != ORDER_PRE || study_node(study, suffix)->depth > 1) &&
                        study_node(study, suffix)->name.public_suffix && study_node(study, suffix)->name.real_tld));
}

bool suffixes_has_ndots(const struct study *study, const struct study_profile *profile)
{
    return client_kind_has_ndots(profile->profile.kind) &&
           !suffixes_is_devolved(study, profile, profile->profile.suffixes - 1U);
}

static void mark_profile(struct study *study, const struct study_profile *profile)
{
    for (size_t i = 0; i < profile->profile.suffixes; i++) {
        study_node(study, profile->suffixes[i])->use.suffix = true;
        study_node(study, profile->suffixes[i])->use.devolved |= suffixes_is_devolved(study, profile, i);
    }
}

static void mark_walked_suffixes(struct study *study)
{
    uint8_t *walked = memory_alloc(study->tree.nodes.count, 1);

    ENTRIES_EACH (entry, study)
        if (!servers_is_no_resolver(study, entry_server(study, entry)))
            read_chain(study, entry, walked);
    for (uint32_t id = 1; id < study->tree.nodes.count; id++)
        if (walked[id] & SHOWN && !is_no_suffix(walked[id]))
            study_node(study, id)->use.suffix = true;
    VECTOR_EACH (sent, &study->upstream)
        mark_cut(study, sent->node, sent->row->zone_labels);
    VECTOR_EACH (hint, &study->hints)
        mark_profile(study, hint);
    VECTOR_EACH (client, &study->clients) {
        size_t kept = 0;

        for (size_t i = 0; i < client->profile_count; i++) {
            if (is_contradicted(study, &client->profiles[i], walked))
                continue;
            mark_profile(study, &client->profiles[i]);
            client->profiles[kept++] = client->profiles[i];
        }
        client->profile_count = kept;
    }
    free(walked);
}

static uint64_t lookups_by(const struct study *study, const struct sketch *clients)
{
    uint64_t sum = 0;

    for (size_t i = 0; i < clients->count; i++) {
        const struct study_client *client = clients_find(study, sketch_members(clients)[i]);

        sum += client ? client->row->lookups.count : 0;
    }
    return sum * sketch_estimate(clients) / MAX_OF(clients->count, 1);
}

struct ending {
    uint32_t node, names;
    uint64_t lookups;
    struct sketch clients;
};

/*
 * A wildcard at a client's first suffix answers everything, so the client never shows its search list. What it does
 * show is that public names with one ending and one answer make up much of all it asks.
 */
static void mark_hidden_suffixes(struct study *study)
{
    struct interner keys = {0}, counted = {0};
    VECTOR(struct ending) endings = {0};

    ENTRIES_EACH (entry, study) {
        uint32_t node =
            is_lone(entry) && entry_has_plain_answer(entry) ? after_public_name(study, entry->name) : NO_NODE;

        if (node == NO_NODE || address_is_loopback(&entry->row->answer))
            continue;

        uint32_t id = interner_add(&keys, &(struct answer_key){node, entry->row->answer}, sizeof(struct answer_key));
        struct ending *ending = id < endings.count ? &endings.at[id] : VECTOR_ADD(&endings);

        ending->node = node;
        ending->names += pair_is_new(&counted, id, entry->name);
        ending->lookups += entry->lookups;
        sketch_merge(&ending->clients, &entry->row->clients, &study->arena);
    }
    VECTOR_EACH (ending, &endings) {
        struct node *node = study_node(study, ending->node);

        if (ending->names >= HIDDEN_SUFFIX_NAMES &&
            HIDDEN_SUFFIX_FRACTION * ending->lookups >= lookups_by(study, &ending->clients))
            node->use.suffix = node->use.hidden = true;
    }
    VECTOR_FREE(&endings);
    interner_free(&keys);
    interner_free(&counted);
}

/* A pod searches NAMESPACE.svc.CLUSTER, svc.CLUSTER and CLUSTER. Windows' servers live in `_msdcs` of its domain. */
static void mark_roles(struct study *study)
{
    for (uint32_t id = 1; id < study->tree.nodes.count; id++) {
        struct node *node = study_node(study, id), *parent = study_node(study, node->parent);

        tree_prefetch_parent(&study->tree, id);
        node->use.searched = parent->use.suffix || parent->use.searched;
        if (node->name.service && names_label_is(study, id, NAME_LITERAL("\6_msdcs")) && node->parent != ROOT)
            parent->use.directory = true;
        if (node->use.suffix && parent->use.suffix && names_label_is(study, node->parent, NAME_LITERAL("\3svc")))
            node->use.cluster = parent->use.cluster = study_node(study, parent->parent)->use.cluster = true;
        if (node->use.suffix && node->name.reserved)
            node->use.cluster |= names_label_is(study, tree_ancestor(&study->tree, id, 2), NAME_LITERAL("\7cluster"));
    }
}

bool suffixes_of_pod(const struct study *study, const struct study_profile *profile)
{
    return study_node(study, profile->suffixes[0])->use.cluster;
}

/* The suffix that a lone candidate most likely has after the name as given, or NO_NODE. */
static uint32_t likely_suffix(const struct study *study, const struct entry *entry)
{
    uint32_t below = entry->name;

    for (uint32_t id = study_node(study, below)->parent; id != ROOT; below = id, id = study_node(study, id)->parent) {
        const struct node *node = study_node(study, id);
        bool may_be_given = below == entry->name || names_label_is(study, below, NAME_LITERAL("\3com"));

        if (node->use.hidden)
            return id;
        /* Under a TLD only proxy discovery is likely to be a short name. */
        if (node->name.public_suffix && node->name.real_tld && !study_node(study, entry->name)->name.discovery)
            break;
        if (node->use.suffix && may_be_given && clients_may_search(study, &entry->row->clients, id))
            return id;
    }
    return NO_NODE;
}

static void read_lone_candidates(struct study *study)
{
    uint32_t known = (uint32_t)study->tree.nodes.count;

    ENTRIES_EACH (entry, study) {
        uint32_t suffix =
            is_lone(entry) && study_node(study, entry->name)->use.searched ? likely_suffix(study, entry) : NO_NODE;
        struct name_buffer head;

        if (suffix != NO_NODE)
            entry->given = tree_add(&study->tree, ROOT,
                                    name_head(facts_name(study->facts, entry->row->name),
                                              tree_name(&study->tree, entry->name, suffix, &head).size));
    }
    names_mark(study, known);
}

struct label_life {
    uint32_t node;
    struct seen seen;
};

static void mark_random_labels(struct study *study)
{
    NODE_TABLE(struct label_life) lives = {0};

    VECTOR_EACH (entry, &study->entries) {
        entry->random = entry->shape->marks & SHAPE_RANDOM_LABEL;
        if (entry->random && !(entry->shape->marks & SHAPE_FOLDED))
            (void)NODE_TABLE_GET(&lives, &study->tree, entry->given);
    }
    for (int pass = 0; pass < 2 && lives.count; pass++) {
        VECTOR_EACH (entry, &study->entries) {
            struct label_life *life = NODE_TABLE_FIND(&lives, entry->given);

            if (life && !pass)
                seen_merge(&life->seen, &entry->row->lookups);
            else if (life)
                entry->random = life->seen.last - life->seen.first <= RANDOM_LABEL_LIFE;
        }
    }
    NODE_TABLE_FREE(&lives);
}

void suffixes_suppose(struct study *study, uint32_t node)
{
    study_node(study, node)->use.suffix = true;
}

void suffixes_find(struct study *study)
{
    mark_walked_suffixes(study);
    mark_hidden_suffixes(study);
    mark_roles(study);
    read_lone_candidates(study);
    mark_random_labels(study);
}
