/*
 * A later candidate is known to be the site's host, and an earlier one answers from outside. But not an earlier one
 * under a domain that is owned or holds a zone of the site, unless three short names there share its answer.
 */
#include "analysis/evidence/row.h"

/* Where in the list the search would have gone on; its length if it would have ended. */
static size_t next_position(const struct answer *answer, const struct study_profile *profile, struct name given)
{
    const struct profile *plain = &profile->profile;
    enum order order = model_order(plain, given);

    if (answer->suffix != ROOT)
        return MIN_OF(profile_position(profile, answer->suffix) + 1, plain->suffixes);
    /* Where the traffic has not shown the order for long names, a library that asks for a bare label last is `post`. */
    if (answer->entry->answered || answer->given->depth == 1 ||
        (order
             ? order != ORDER_POST
             : plain->short_order == ORDER_ALWAYS || !client_kind_has_ndots(plain->kind) || plain->kind == CLIENT_MUSL))
        return plain->suffixes;
    return 0;
}

static bool is_host(const struct witnesses *witnesses, uint32_t id, const struct entry *entry, struct grounds *grounds)
{
    const struct study *study = witnesses->study;
    const struct node *node = study_node(study, id);
    uint32_t answered_by = witnesses_of(witnesses, id)->answered_by;
    bool has_data = (node->private_data | node->public_data) >> entry->shape->group & 1;

    grounds->witness = answered_by - 1;
    if (answered_by || node->state.private_stated)
        return has_data;
    return node->zone.stated_host && entry->shape->group == GROUP_ADDRESS && !(witnesses->seen[id] & SEEN_DENIED);
}

bool recall_later_host(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds)
{
    const struct study *study = witnesses->study;
    const struct entry *entry = answer->entry;
    struct profile_cursor cursor = {.study = study, .clients = &entry->row->clients};
    struct name_buffer buffer;

    if (!(witnesses->seen[entry->given] & SEEN_SHADOWING))
        return false;

    struct name given = tree_name(&study->tree, entry->given, ROOT, &buffer);

    for (const struct study_profile *profile; (profile = profile_cursor_next(&cursor));) {
        for (size_t i = next_position(answer, profile, given); i < profile->profile.suffixes; i++) {
            grounds->meant = tree_find(&study->tree, profile->suffixes[i], given);
            if (grounds->meant != NO_NODE && is_host(witnesses, grounds->meant, entry, grounds))
                return true;
        }
    }
    *grounds = (struct grounds){NO_NODE, INDEX_NONE, grounds->unverified};
    return false;
}

static bool fits(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds)
{
    bool shared = answer->shared->short_names >= SEVERAL_NAMES;

    if (answer->entry->inside || (witnesses_near_the_site(witnesses, answer) && !shared))
        return false;
    grounds->unverified = !shared && node_is_in_question(study_node(witnesses->study, answer->candidate));
    return recall_later_host(witnesses, answer, grounds) &&
           (grounds->witness == INDEX_NONE || !witnesses_same_host(witnesses, answer, grounds->witness));
}

static const char *because(const struct study *study, const struct entry *entry, struct arena *arena)
{
    return arena_printf(arena, "%s is a host of the site, but the search stops before it at %s, which gets %s outside",
                        study_text(study, entry->meant, arena), study_text(study, entry_answerer(study, entry), arena),
                        answer_words(entry, arena));
}

const struct evidence_row evidence_later_host = {fits, because, CAUSE_COLLISION};
