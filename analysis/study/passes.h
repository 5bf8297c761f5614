/* Passes over all the entries of a study, which send for the memory that later entries will need. */
#pragma once

#include "analysis/study/study.h"

enum { ENTRIES_AHEAD = 12 };

/* Nodes lie in another order than the entries, so those of later entries are sent for, and then their parents. */
static inline bool entries_go_on(const struct study *study, const struct entry *entry)
{
    size_t left = entry ? study->entries.count - (size_t)(entry - study->entries.at) : 0;

    if (left > 2 * ENTRIES_AHEAD) {
        const struct entry *near = entry + ENTRIES_AHEAD, *far = near + ENTRIES_AHEAD;

        memory_prefetch(study_node(study, far->name), sizeof(struct node));
        memory_prefetch(study_node(study, entry_candidate(study, far, 0)), sizeof(struct node));
        memory_prefetch(study_node(study, study_node(study, near->name)->parent), sizeof(struct node));
    }
    return left;
}

/* For a pass that reads most entries' rows too. */
static inline void entries_prefetch_row(const struct study *study, const struct entry *entry)
{
    if (study->entries.count - (size_t)(entry - study->entries.at) > ENTRIES_AHEAD)
        memory_prefetch(&entry[ENTRIES_AHEAD].row->lookups, sizeof *entry->row - offsetof(struct chain_fact, lookups));
}

/* And for one that also reads their clients. */
static inline void entries_prefetch_clients(const struct study *study, const struct entry *entry)
{
    entries_prefetch_row(study, entry);
    if (study->entries.count - (size_t)(entry - study->entries.at) > ENTRIES_AHEAD / 2)
        memory_prefetch_line(sketch_members(&entry[ENTRIES_AHEAD / 2].row->clients));
}

/* For a pass that reads most entries' nodes. */
#define ENTRIES_EACH(item, study)                                                                                      \
    for (struct entry * (item) = (study)->entries.at; entries_go_on(study, item); (item)++)

#define ACTIVE_ENTRIES_EACH(item, study)                                                                               \
    ENTRIES_EACH (item, study)                                                                                         \
        if (entry_is_active(item))
