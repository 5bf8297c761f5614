/* wpad or isatap is answered from outside, under a suffix that is not owned. */
#include "analysis/evidence/row.h"

static bool fits(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds)
{
    const struct node *suffix = study_node(witnesses->study, answer->suffix);

    grounds->unverified = node_is_in_question(suffix);
    return answer->given->name.discovery && answer->given->depth == 1 && answer->suffix != ROOT &&
           answer->entry->shape->group == GROUP_ADDRESS && !answer->entry->inside &&
           study_node(witnesses->study, answer->candidate)->owner != OWNER_SITE;
}

static const char *because(const struct study *study, const struct entry *entry, struct arena *arena)
{
    uint32_t candidate = entry_answerer(study, entry), suffix = entry_suffix(study, entry, candidate);

    return arena_printf(arena, "%s gets %s outside, and %s is %s", study_text(study, candidate, arena),
                        answer_words(entry, arena), study_text(study, suffix, arena),
                        study_node(study, suffix)->name.public_suffix
                            ? "a public suffix, under which anyone may register"
                        : entry->unverified ? "not known to be yours"
                                            : "not yours");
}

const struct evidence_row evidence_discovery = {fits, because, CAUSE_COLLISION};
