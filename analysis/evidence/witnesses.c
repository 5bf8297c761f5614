/* What the other lookups have shown, for a row of evidence to hold one lookup against. */
#include "analysis/evidence/row.h"
#include "analysis/study/passes.h"

enum {
    /* Random labels with one address. One alone may be a host with an odd name. */
    TELLING_RANDOM_LABELS = 2,
};

/* Resolvers keep a denial for an hour at most, so a later one is the zone's own word. */
#define LONGEST_CACHED_DENIAL HOUR

static struct testimony *testimony_for(struct witnesses *witnesses, uint32_t node)
{
    return NODE_TABLE_GET(&witnesses->nodes, &witnesses->study->tree, node);
}

const struct testimony *witnesses_of(const struct witnesses *witnesses, uint32_t node)
{
    static const struct testimony none;
    const struct testimony *found = NODE_TABLE_FIND(&witnesses->nodes, node);

    return found ? found : &none;
}

static bool is_denial(const struct step *step)
{
    return step->result == RESULT_NXDOMAIN && !(step->marks & (STEP_BLOCKED | STEP_ALIAS));
}

/* Entries come in the order of their last times. */
static void note_results(struct witnesses *witnesses)
{
    const struct study *study = witnesses->study;

    VECTOR_EACH (entry, &study->entries) {
        for (size_t i = 0; i < entry->shape->count; i++) {
            uint8_t *seen = &witnesses->seen[entry_candidate(study, entry, i)];

            if (is_denial(&entry->shape->steps[i]))
                *seen = (*seen | SEEN_DENIED) & (uint8_t)~SEEN_REVIVED;
            else if (i == entry->answered)
                *seen |= SEEN_ANSWERED | (*seen & SEEN_DENIED ? SEEN_REVIVED : 0);
        }
    }
}

static void note_denials(struct witnesses *witnesses)
{
    const struct study *study = witnesses->study;

    ENTRIES_EACH (entry, study) {
        for (size_t i = 0; i < entry->shape->count; i++) {
            uint32_t node = entry_candidate(study, entry, i);

            if (!is_denial(&entry->shape->steps[i]) || node == entry->given || witnesses->seen[node] & SEEN_REVIVED ||
                study_node(study, entry->given)->depth > 1)
                continue;

            uint32_t suffix = study_node(study, node)->parent;

            witnesses->seen[suffix] |= SEEN_SUFFIX_DENIES;
            testimony_for(witnesses, suffix)->last_denial = entry->row->lookups.last;
        }
    }
}

static void count_name(struct witnesses *witnesses, struct shared_answer *shared, const struct entry *entry,
                       uint32_t candidate, uint32_t suffix)
{
    const struct study *study = witnesses->study;
    const struct node *given = study_node(study, entry->given);
    uint32_t tld = names_tld(study, entry->given);
    bool com = given->depth > 1 && names_label_is(study, tld, NAME_LITERAL("\3com"));

    shared->names++;
    shared->random += entry->random;
    shared->discovery |= given->name.discovery;
    shared->short_names += given->depth == 1 && !entry_hides_address(entry);
    shared->revived += given->depth == 1 && witnesses->seen[candidate] & SEEN_REVIVED;
    /* A master file's missing dot makes real records of names like www.example.com.example.com. */
    if (given->depth == 1 || tree_is_under(&study->tree, entry->given, names_domain(study, suffix)))
        return;
    shared->com += com;
    shared->common += study_node(study, tld)->name.common_tld;
    testimony_for(witnesses, suffix)->public_names += com;
}

static void note_shared_answers(struct witnesses *witnesses)
{
    const struct study *study = witnesses->study;
    struct interner counted = {0};

    ENTRIES_EACH (entry, study) {
        if (!entry_has_plain_answer(entry) || entry->cause || entry->shape->marks & SHAPE_FOLDED ||
            entry_answerer(study, entry) == entry->given)
            continue;

        uint32_t candidate = entry_answerer(study, entry), suffix = entry_suffix(study, entry, candidate);

        /* Most are plain hosts of the site, in a zone that denies other names. */
        if (entry->inside && !entry->random && study_node(study, entry->given)->depth == 1 &&
            witnesses->seen[suffix] & SEEN_SUFFIX_DENIES && !(witnesses->seen[candidate] & SEEN_REVIVED))
            continue;

        uint32_t id = interner_add(&witnesses->answer_keys, &(struct answer_key){suffix, entry->row->answer},
                                   sizeof(struct answer_key));
        struct shared_answer *shared =
            id < witnesses->answers.count ? &witnesses->answers.at[id] : VECTOR_ADD(&witnesses->answers);

        seen_merge(&shared->seen, &entry->row->lookups);
        if (pair_is_new(&counted, id, entry->given))
            count_name(witnesses, shared, entry, candidate, suffix);
    }
    interner_free(&counted);
}

void witnesses_gather(struct witnesses *witnesses, const struct study *study)
{
    *witnesses = (struct witnesses){.study = study, .seen = memory_alloc(study->tree.nodes.count, 1)};
    note_results(witnesses);
    note_denials(witnesses);
    note_shared_answers(witnesses);
}

static bool is_right(const struct entry *entry)
{
    return entry_has_plain_answer(entry) && !entry->cause && !entry->unscored && !(entry->shape->marks & SHAPE_FOLDED);
}

/* Marks each name as given that a suffix makes into this host. */
static void mark_shadowing(struct witnesses *witnesses, uint32_t host)
{
    const struct study *study = witnesses->study;

    for (uint32_t suffix = study_node(study, host)->parent; suffix != ROOT;
         suffix = study_node(study, suffix)->parent) {
        struct name_buffer head;
        uint32_t given = study_node(study, suffix)->use.suffix
                             ? tree_find(&study->tree, ROOT, tree_name(&study->tree, host, suffix, &head))
                             : NO_NODE;

        if (given != NO_NODE)
            witnesses->seen[given] |= SEEN_SHADOWING;
    }
}

static void note_passed(struct witnesses *witnesses, const struct entry *entry)
{
    const struct study *study = witnesses->study;

    for (size_t i = 0; i < entry->answered; i++) {
        uint32_t node = entry_candidate(study, entry, i);
        uint8_t result = entry->shape->steps[i].result;

        /* A host of the site that lacks one type of address has not been denied. */
        if (!(witnesses->seen[node] & SEEN_ANSWERED) ||
            (result != RESULT_NXDOMAIN && (result != RESULT_NODATA || study_node(study, node)->zone.local)))
            continue;

        struct testimony *testimony = testimony_for(witnesses, node);

        witnesses->seen[node] |= SEEN_PASSED;
        if (!testimony->passed_by ||
            entry->row->lookups.first < study->entries.at[testimony->passed_by - 1].row->lookups.first)
            testimony->passed_by = entry_number(study, entry) + 1;
    }
}

void witnesses_note_hosts(struct witnesses *witnesses)
{
    const struct study *study = witnesses->study;

    ENTRIES_EACH (entry, study) {
        if (!is_right(entry))
            continue;
        note_passed(witnesses, entry);

        uint32_t host = entry_answerer(study, entry);

        if (!entry->inside || !study_node(study, host)->use.searched)
            continue;
        if (!witnesses_of(witnesses, host)->answered_by)
            mark_shadowing(witnesses, host);
        testimony_for(witnesses, host)->answered_by = entry_number(study, entry) + 1;
    }
    for (uint32_t id = 1; (study->site->local.count || study->site->what_ifs.count) && id < study->tree.nodes.count;
         id++)
        if (study_node(study, id)->zone.stated_host || study_node(study, id)->state.private_stated)
            mark_shadowing(witnesses, id);
}

void witnesses_note_public_names(struct witnesses *witnesses)
{
    const struct study *study = witnesses->study;

    VECTOR_EACH (entry, &study->entries)
        if (is_right(entry) && !entry->inside && entry_answerer(study, entry) == entry->given)
            witnesses->seen[entry->given] |= SEEN_OUTSIDE;
}

void witnesses_free(struct witnesses *witnesses)
{
    free(witnesses->seen);
    NODE_TABLE_FREE(&witnesses->nodes);
    interner_free(&witnesses->answer_keys);
    VECTOR_FREE(&witnesses->answers);
}

struct answer witnesses_answer(const struct witnesses *witnesses, const struct entry *entry)
{
    static const struct shared_answer unshared;
    const struct study *study = witnesses->study;
    uint32_t candidate = entry_answerer(study, entry), suffix = entry_suffix(study, entry, candidate);
    uint32_t id = suffix == ROOT
                      ? INDEX_NONE
                      : interner_find(&witnesses->answer_keys, &(struct answer_key){suffix, entry->row->answer},
                                      sizeof(struct answer_key));

    return (struct answer){entry, candidate, suffix, study_node(study, entry->given),
                           id == INDEX_NONE ? &unshared : &witnesses->answers.at[id]};
}

/* Just after a wildcard appears, caches still give the old denials. */
bool witnesses_still_denied(const struct witnesses *witnesses, const struct answer *answer)
{
    const struct seen *seen = &answer->shared->seen;

    return witnesses_of(witnesses, answer->suffix)->last_denial >
           seen->first + MIN_OF((seen->last - seen->first) / 2, LONGEST_CACHED_DENIAL);
}

bool witnesses_prove_wildcard(const struct witnesses *witnesses, const struct answer *answer)
{
    const struct node *candidate = study_node(witnesses->study, answer->candidate);

    if (entry_answer(answer->entry)->wildcard_labels != LABELS_UNKNOWN ||
        answer->shared->random >= TELLING_RANDOM_LABELS)
        return true;
    return !candidate->zone.local &&
           (candidate->state.covered ||
            (answer->given->depth > 1 && study_node(witnesses->study, answer->suffix)->state.wildcard));
}

bool witnesses_same_host(const struct witnesses *witnesses, const struct answer *answer, uint32_t other)
{
    const struct study *study = witnesses->study;
    struct address got = site_inside_address(study->site, &answer->entry->row->answer);
    struct address meant = site_inside_address(study->site, &study->entries.at[other].row->answer);

    return !address_is_none(&got) && address_equal(&got, &meant);
}

bool witnesses_near_the_site(const struct witnesses *witnesses, const struct answer *answer)
{
    const struct study *study = witnesses->study;
    const struct node *candidate = study_node(study, answer->candidate);

    return candidate->owner == OWNER_SITE ||
           (!candidate->zone.local && study_node(study, names_domain(study, answer->candidate))->zone.holds_zone);
}

const char *answer_words(const struct entry *entry, struct arena *arena)
{
    return address_is_none(&entry->row->answer) ? "an answer"
                                                : arena_strdup(arena, address_text(&entry->row->answer).text);
}
