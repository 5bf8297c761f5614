/* Counts the distinct clients of each name, over all its entries. */
#include "analysis/judge/scores.h"
#include "analysis/study/clients.h"
#include "analysis/study/passes.h"
#include "base/sort.h"

enum { STRIDE = 8, MEMBERS_AHEAD = 32 };

/* Counts for the names that have one entry. Lists the client sets of the others by name, and gives their number. */
static size_t count_lone_sets(const struct study *study, uint64_t *clients, struct sort_item *sets)
{
    size_t count = 0;

    ENTRIES_EACH (entry, study) {
        entries_prefetch_row(study, entry);
        if (entry->earlier)
            continue;

        const struct figures *figures = study_figures(study, entry);
        size_t name = (size_t)(figures - study->names.at);
        if (figures->several)
            sets[count++] = (struct sort_item){name, &entry->row->clients};
        else
            clients[name] = clients_count(study, &entry->row->clients, figures->lookups);
    }
    sort_keyed_items(sets, count);
    return count;
}

uint64_t *name_clients_count(const struct study *study)
{
    uint64_t *clients = memory_resize(NULL, study->names.count, sizeof *clients),
             *members = memory_resize(NULL, SKETCH_MOST, sizeof *members);
    struct sort_item *sets = memory_resize(NULL, 2 * (study->entries.count - study->names.count), sizeof *sets);
    size_t count = count_lone_sets(study, clients, sets);
    struct sketch sum = sketch_over(members, 0, false);

    for (size_t i = 0; i < count; i++) {
        if (i + 2 * STRIDE < count) {
            const struct sketch *near = sets[i + STRIDE].item;

            memory_prefetch(sets[i + 2 * STRIDE].item, sizeof sum);
            memory_prefetch(sketch_members(near), MIN_OF(near->count + 1U, MEMBERS_AHEAD) * sizeof *members);
        }
        sketch_join(&sum, sets[i].item, NULL);
        if (i + 1 == count || sets[i + 1].key != sets[i].key) {
            clients[sets[i].key] = clients_count(study, &sum, study->names.at[sets[i].key].lookups);
            sum = sketch_over(members, 0, false);
        }
    }
    free(sets);
    free(members);
    return clients;
}
