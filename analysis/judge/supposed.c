#include "analysis/judge/supposed.h"

#include "analysis/study/zones.h"

bool supposed_is_open(const struct study *study, const struct entry *entry, size_t step)
{
    const struct node *node = study_node(study, entry_candidate(study, entry, step));

    return step < entry->answered && !node->name.reserved && !node->zone.ignored &&
           zones_step_leaves(study, entry, step);
}

uint32_t supposed_capture(const struct study *study, const struct entry *entry)
{
    for (size_t i = 0; study->site->what_ifs.count && !entry->cause && i < entry->shape->count; i++) {
        uint32_t id = entry_candidate(study, entry, i);
        const struct node *node = study_node(study, id);
        bool given_data = node->evidence == EVIDENCE_WHAT_IF && node->public_data >> entry->shape->group & 1;

        /* A wildcard does not answer for the name that it lies under. */
        if (supposed_is_open(study, entry, i) && node->owner != OWNER_SITE &&
            (given_data || study_node(study, node->parent)->state.delegation))
            return id;
    }
    return NO_NODE;
}

bool supposed_is_open_away(const struct study *study, const struct entry *entry, size_t step)
{
    const struct node *node = study_node(study, entry_candidate(study, entry, step));

    return step <= entry->answered && !node->name.reserved && !node->zone.ignored &&
           (!zones_step_leaves(study, entry, step) || (step == entry->answered && entry->inside));
}

uint32_t supposed_capture_away(const struct study *study, const struct entry *entry)
{
    for (size_t i = 0; study->site->what_ifs.count && !entry->cause && i < entry->shape->count; i++) {
        uint32_t id = entry_candidate(study, entry, i);

        if (study_node(study, study_node(study, id)->parent)->state.delegation &&
            study_node(study, id)->owner != OWNER_SITE && supposed_is_open_away(study, entry, i))
            return id;
    }
    return NO_NODE;
}
