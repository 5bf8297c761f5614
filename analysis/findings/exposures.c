/* Gathers what a stranger could come to answer: suffixes and zones that are not the site's, unreal TLDs, bare labels.
 */
#include "analysis/findings/gather.h"
#include "analysis/study/owners.h"
#include "analysis/study/zones.h"

static bool is_registry(const struct study *study, uint32_t node)
{
    return study_node(study, node)->name.public_suffix && states_tld_delegated(study, node);
}

/* The search suffix or local zone that a candidate stands for: the highest, since it is one cause. Or NO_NODE. */
static uint32_t namespace_of(const struct study *study, const struct entry *entry, uint32_t node)
{
    const struct node *candidate = study_node(study, node);
    uint32_t suffix = entry_suffix(study, entry, node), top = NO_NODE;

    if (!candidate->use.searched && !candidate->use.suffix && !candidate->zone.within)
        return NO_NODE;
    /* A public name that happens to lie under someone's suffix was asked for on purpose. */
    if (suffix == ROOT && !zones_is_local(study, entry, node) && states_tld_delegated(study, node))
        return NO_NODE;
    for (uint32_t id = suffix == ROOT ? node : suffix; id != ROOT; id = study_node(study, id)->parent)
        if ((study_node(study, id)->use.suffix ||
             (study_node(study, id)->zone.apex && zones_is_in_force(study, entry, id))) &&
            (id == suffix || !is_registry(study, id) || (top == NO_NODE && study_node(study, id)->zone.apex)))
            top = id;
    return top;
}

static bool is_exposed(const struct study *study, uint32_t namespace)
{
    const struct node *node = study_node(study, namespace);

    return !node->name.reverse && node->owner != OWNER_SITE;
}

static struct gathered *namespace_finding(struct gathering *gathering, uint32_t namespace)
{
    const struct study *study = gathering->study;
    bool delegated =
        states_tld_delegated(study, namespace) || study_node(study, names_tld(study, namespace))->state.exists;

    return gathered_for(gathering, delegated ? FINDING_THIRD_PARTY_SUFFIX : FINDING_UNDELEGATED_TLD, namespace, false);
}

static void note_step(struct gathering *gathering, struct gathered *gathered, const struct entry *entry, size_t step)
{
    const struct study *study = gathering->study;
    bool leaves = zones_step_leaves(study, entry, step), answered = step == entry->answered;
    bool is_new = gathered->last_counted != entry;

    gather_entry(gathering, gathered, entry);
    gathered->unlogged |= entry->shape->steps[step].result == RESULT_UNKNOWN;

    struct membership *membership = &gathering->memberships.at[gathered->last_membership];
    membership->kept_in = (is_new || membership->kept_in) && (!leaves || (answered && entry->inside));
    /* A wrong answer has a finding of its own, which its credentials raise. */
    if (answered && entry->cause)
        gathered->leaves |= leaves;
    else
        gather_exposure(gathering, gathered, entry_candidate(study, entry, step),
                        leaves && !(answered && entry->inside));
    gathered->answered_inside |= answered && entry->inside;
    gathered->answered_outside |= answered && !entry->inside;
    gathered->denied |= !leaves && !answered;
}

static void gather_bare_name(struct gathering *gathering, const struct entry *entry, size_t step)
{
    const struct study *study = gathering->study;
    uint32_t node = entry_candidate(study, entry, step), tld = names_tld(study, node);
    const struct node *candidate = study_node(study, node);
    bool inside = step == entry->answered && entry->inside && !address_is_loopback(&entry->row->answer);

    if (candidate->owner == OWNER_SITE || (!zones_step_leaves(study, entry, step) && !inside))
        return;
    if (node == tld) {
        if (entry->shape->group == GROUP_ADDRESS && !inside && !candidate->state.answered_inside)
            note_step(gathering, gathered_for(gathering, FINDING_DOTLESS_LEAK, node, false), entry, step);
    } else if (!study_node(study, tld)->state.exists && !states_tld_delegated(study, tld) &&
               !states_is_mistyped(study, entry, node)) {
        note_step(gathering, gathered_for(gathering, FINDING_UNDELEGATED_TLD, tld, false), entry, step);
    }
}

void gather_exposures(struct gathering *gathering, const struct entry *entry)
{
    const struct study *study = gathering->study;

    for (size_t step = 0; step < entry->shape->count; step++) {
        uint32_t node = entry_candidate(study, entry, step);
        bool wrong = entry->cause && step == entry->answered;

        if (study_node(study, node)->zone.ignored || (wrong && entry->cause == CAUSE_INTERRUPTION))
            continue;

        uint32_t namespace = namespace_of(study, entry, node);

        if (namespace == NO_NODE && !wrong)
            gather_bare_name(gathering, entry, step);
        else if (namespace != NO_NODE && is_exposed(study, namespace))
            note_step(gathering, namespace_finding(gathering, namespace), entry, step);
    }
}

/* A zone that the operator has named is at risk whether or not it was used. */
void gather_unused_zones(struct gathering *gathering)
{
    const struct study *study = gathering->study;

    for (uint32_t id = 1; !study->zones_inferred && id < study->tree.nodes.count; id++)
        if (study_node(study, id)->zone.apex && tree_topmost(&study->tree, id, node_is_namespace) == id &&
            !study_node(study, id)->zone.late && !study_node(study, id)->zone.ignored && is_exposed(study, id))
            namespace_finding(gathering, id);
}

/* Of a zone without traffic nothing shows that it is empty, but a bare label or a wpad is served for no other reason.
 */
bool gathered_is_served_empty(const struct study *study, const struct gathered *gathered)
{
    if (gathered->kind != FINDING_THIRD_PARTY_SUFFIX && gathered->kind != FINDING_UNDELEGATED_TLD)
        return false;

    const struct node *zone = study_node(study, gathered->subject);

    return zone->zone.local && !zone->use.directory && !gathered->answered_inside && !gathered->answered_outside &&
           !gathered->leaves && !gathered->unlogged && (gathered->denied || zone->depth == 1 || zone->name.credential);
}
