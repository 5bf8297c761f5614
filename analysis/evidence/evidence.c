#include "analysis/evidence/evidence.h"

#include "analysis/evidence/row.h"
#include "analysis/study/passes.h"

/* The first that fits decides. */
static const struct evidence_row *const rows[] = {
    &evidence_marker,      &evidence_rewrite,    &evidence_rule,          &evidence_moved,
    &evidence_later_host,  &evidence_other_type, &evidence_suffixed_name, &evidence_random_label,
    &evidence_no_such_tld, &evidence_shared,     &evidence_discovery,
};

/* A wildcard's addresses may rotate. So many public names under one suffix show it all the same. */
enum { WILDCARD_PUBLIC_NAMES = 3 };

/* Most answers are of a public name as given, or of a host of the site. Only a witness can make those wrong. */
static bool is_ordinary(const struct study *study, const struct entry *entry)
{
    uint32_t candidate = entry_answerer(study, entry);

    if (entry->cause || study->rulings.count || entry->random || entry_answer(entry)->marks & STEP_INTERRUPTED)
        return false;
    if (entry->inside)
        return candidate == entry->given || study_node(study, entry->given)->depth == 1;
    return candidate == entry->given && study_node(study, candidate)->name.real_tld &&
           study_node(study, candidate)->depth > 1;
}

static bool has_witness(const struct witnesses *witnesses, const struct entry *entry)
{
    return witnesses->seen[entry_answerer(witnesses->study, entry)] & SEEN_PASSED ||
           (!entry->inside && witnesses->seen[entry->given] & SEEN_SHADOWING);
}

static bool may_be_judged(const struct study *study, const struct entry *entry)
{
    if (!entry_is_positive(entry) || study_node(study, entry_answerer(study, entry))->zone.ignored ||
        (entry->unscored && (!entry->random || servers_is_no_resolver(study, entry_server(study, entry)))))
        return false;
    return entry->cause == CAUSE_REWRITE || entry_answer(entry)->marks & STEP_INTERRUPTED ||
           (entry_has_plain_answer(entry) && !(entry->shape->marks & SHAPE_FOLDED));
}

/* It needs two names with one answer, a probe or a zone file. One name is a collision. */
static bool is_from_wildcard(const struct witnesses *witnesses, const struct answer *answer)
{
    const struct shared_answer *shared = answer->shared;

    if (answer->suffix == ROOT)
        return false;
    return witnesses_prove_wildcard(witnesses, answer) ||
           (shared->names > 1 && (shared->com || shared->common > 1 || !witnesses_still_denied(witnesses, answer))) ||
           (answer->given->depth > 1 && witnesses_of(witnesses, answer->suffix)->public_names >= WILDCARD_PUBLIC_NAMES);
}

static void convict(const struct witnesses *witnesses, struct entry *entry, const struct answer *answer, size_t row,
                    struct grounds grounds)
{
    struct grounds recalled = {NO_NODE, INDEX_NONE, false};

    if (grounds.witness == INDEX_NONE &&
        (recall_earlier_chain(witnesses, answer, &recalled) ||
         (grounds.meant == NO_NODE && recall_later_host(witnesses, answer, &recalled)))) {
        grounds.meant = recalled.meant;
        grounds.witness = recalled.witness;
    }
    entry->evidence = (uint8_t)row;
    entry->cause =
        (uint8_t)(rows[row]->cause == CAUSE_COLLISION && is_from_wildcard(witnesses, answer) ? CAUSE_WILDCARD
                                                                                             : rows[row]->cause);
    entry->meant = grounds.meant;
    entry->witness = grounds.witness;
    entry->unverified = grounds.unverified;
}

/* A row that rests on ownership gives way to a later one that does not. Under a suffix, it needs the address. */
static void weigh_entry(const struct witnesses *witnesses, struct entry *entry)
{
    struct answer answer = witnesses_answer(witnesses, entry);
    bool found = false, may_be_inside = answer.suffix != ROOT && entry_hides_address(entry);

    for (size_t row = 0; row < COUNT_OF(rows) && (!found || entry->unverified); row++) {
        struct grounds grounds = {NO_NODE, INDEX_NONE, false};

        if (rows[row]->fits(witnesses, &answer, &grounds) && !(grounds.unverified && (found || may_be_inside))) {
            convict(witnesses, entry, &answer, row, grounds);
            found = true;
        }
    }
}

/*
 * A witness must itself be right. So the first round finds what is wrong on its face, the second believes the hosts and
 * chains that are left, and the third believes the public names that are left after that.
 */
void evidence_weigh(struct study *study)
{
    struct witnesses witnesses;
    VECTOR(struct entry *) unusual = {0};

    witnesses_gather(&witnesses, study);
    ENTRIES_EACH (entry, study)
        if (entry_is_positive(entry) && !is_ordinary(study, entry) && may_be_judged(study, entry))
            weigh_entry(&witnesses, *VECTOR_ADD(&unusual) = entry);
    witnesses_note_hosts(&witnesses);
    VECTOR_EACH (entry, &study->entries)
        if (entry_is_positive(entry) && has_witness(&witnesses, entry) && may_be_judged(study, entry))
            weigh_entry(&witnesses, entry);
    if (unusual.count)
        witnesses_note_public_names(&witnesses);
    VECTOR_EACH (entry, &unusual)
        if (witnesses.seen[(*entry)->given] & SEEN_OUTSIDE)
            weigh_entry(&witnesses, *entry);
    VECTOR_FREE(&unusual);
    witnesses_free(&witnesses);
    VECTOR_EACH (entry, &study->entries) {
        if (entry->cause && (!entry->unscored || entry->random)) {
            entry->name = entry->given;
            entry->unscored = false;
        }
    }
}

const char *evidence_because(const struct study *study, const struct entry *entry, struct arena *arena)
{
    assert(entry->cause && entry->evidence < COUNT_OF(rows));
    return rows[entry->evidence]->because(study, entry, arena);
}
