/* Gathers the wrong answers by their causes, and those that a what-if would bring. */
#include "analysis/findings/gather.h"
#include "analysis/judge/supposed.h"
#include "analysis/study/names.h"
#include "analysis/study/passes.h"
#include "analysis/study/tables.h"

/* So many names as given, under one TLD and with one wrong address, are one wildcard's. */
enum { WILDCARD_NAMES = 3 };

/* The wrong answers that have a TLD and an address in common. The marker has no address of its own. */
struct family {
    uint32_t parent; /* the nearest that they share */
    uint32_t names;
};

struct families {
    struct interner keys, counted;
    VECTOR(struct family) all;
};

static struct family *family_of(struct families *families, const struct study *study, const struct entry *entry)
{
    uint32_t candidate = entry_answerer(study, entry);
    bool marked = entry->cause == CAUSE_INTERRUPTION;
    struct answer_key key = {names_tld(study, candidate), marked ? (struct address){{0}} : entry->row->answer};

    if (!marked && (entry->cause != CAUSE_COLLISION || candidate != entry->given || address_is_none(&key.answer)))
        return NULL;

    uint32_t id = interner_add(&families->keys, &key, sizeof key);

    if (id == families->all.count)
        VECTOR_ADD(&families->all)->parent = candidate;

    struct family *family = &families->all.at[id];

    family->parent = tree_common(&study->tree, family->parent, candidate);
    family->names += pair_is_new(&families->counted, id, candidate);
    return family;
}

static struct gathered *cause_of(struct gathering *gathering, const struct entry *entry, const struct family *family)
{
    const struct study *study = gathering->study;

    if (entry->cause == CAUSE_REWRITE)
        return gathered_for(gathering, FINDING_NXDOMAIN_REWRITE, entry->server, false);
    if (entry->cause == CAUSE_WILDCARD)
        return gathered_for(gathering, FINDING_WILDCARD_CAPTURE,
                            entry_suffix(study, entry, entry_answerer(study, entry)), false);
    if (entry->cause == CAUSE_INTERRUPTION)
        return gathered_for(gathering, FINDING_CONTROLLED_INTERRUPTION, family->parent, false);
    if (family && family->names >= WILDCARD_NAMES)
        return gathered_for(gathering, FINDING_WILDCARD_CAPTURE, family->parent, false);
    return gathered_for(gathering, FINDING_ACTIVE_COLLISION, entry->given, false);
}

void gather_wrong_answers(struct gathering *gathering)
{
    const struct study *study = gathering->study;
    struct families families = {0};

    VECTOR_EACH (entry, &study->entries)
        if (entry->cause && entry_is_active(entry))
            family_of(&families, study, entry);
    VECTOR_EACH (entry, &study->entries) {
        if (!entry_is_active(entry))
            continue;
        if (entry->cause) {
            struct gathered *gathered =
                gather_entry(gathering, cause_of(gathering, entry, family_of(&families, study, entry)), entry);

            *VECTOR_ADD(&gathered->wrong) = entry;
            gathered->verified |= !entry->unverified;
            gather_exposure(gathering, gathered, entry_answerer(study, entry), !entry->inside);
        } else if (entry_is_positive(entry) && supposed_capture(study, entry) != NO_NODE) {
            gather_exposure(
                gathering,
                gather_entry(gathering, gathered_for(gathering, FINDING_ACTIVE_COLLISION, entry->name, true), entry),
                supposed_capture(study, entry), true);
        }
    }
    interner_free(&families.keys);
    interner_free(&families.counted);
    VECTOR_FREE(&families.all);
}
