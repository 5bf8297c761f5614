/*
 * One type of address found the site's host, and the other walked on and is answered from outside. But not under a
 * domain that is owned or holds a zone of the site, unless three short names there share that answer.
 */
#include "analysis/evidence/row.h"

static bool fits(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds)
{
    const struct study *study = witnesses->study;
    const struct entry *entry = answer->entry;
    bool shared = answer->shared->short_names >= SEVERAL_NAMES;

    for (size_t i = 0; i < entry->answered; i++) {
        const struct step *step = &entry->shape->steps[i];

        if (step->result == RESULT_DATA &&
            (step->marks & STEP_PRIVATE || study_node(study, entry_candidate(study, entry, i))->zone.local))
            grounds->meant = entry_candidate(study, entry, i);
    }
    grounds->unverified = !shared && node_is_in_question(study_node(study, answer->candidate));
    return grounds->meant != NO_NODE && !entry->inside && (shared || !witnesses_near_the_site(witnesses, answer));
}

static const char *because(const struct study *study, const struct entry *entry, struct arena *arena)
{
    return arena_printf(
        arena,
        "%s is a host of the site, but the search for its other type of address goes on to %s, which gets %s outside",
        study_text(study, entry->meant, arena), study_text(study, entry_answerer(study, entry), arena),
        answer_words(entry, arena));
}

const struct evidence_row evidence_other_type = {fits, because, CAUSE_COLLISION};
