#include "analysis/findings/endings.h"

#include "analysis/judge/scores.h"
#include "analysis/study/tables.h"

/* The latest wrong answer to a name as given. */
struct victim {
    uint32_t node, finding;
    const struct entry *wrong;
    bool mended;
};

static bool share_a_client(const struct sketch *a, const struct sketch *b)
{
    const uint64_t *x = sketch_members(a), *y = sketch_members(b), *x_end = x + a->count, *y_end = y + b->count;

    while (x < x_end && y < y_end && *x != *y) {
        if (*x < *y)
            x++;
        else
            y++;
    }
    return x < x_end && y < y_end;
}

/* An address may have several libraries, so a chain that went on beside the wrong one proves nothing. */
static bool mends(const struct study *study, const struct entry *entry, const struct entry *wrong, int64_t since)
{
    bool changed = entry->row->lookups.first > wrong->row->lookups.last;

    for (size_t i = 0; i < entry->shape->count; i++)
        changed |= entry_candidate(study, entry, i) == entry_answerer(study, wrong);
    return changed && entry->row->lookups.last > since && shape_outcome(entry->shape) != OUTCOME_FAILED &&
           (entry_is_positive(entry) ||
            (wrong->meant == NO_NODE && entry->shape->steps[entry->shape->count - 1].result == RESULT_NXDOMAIN)) &&
           entry->shape->group == wrong->shape->group && share_a_client(&entry->row->clients, &wrong->row->clients);
}

void endings_find(const struct gathering *gathering, bool *ended)
{
    const struct study *study = gathering->study;
    NODE_TABLE(struct victim) victims = {0};

    VECTOR_EACH (gathered, &gathering->all)
        VECTOR_EACH (wrong, &gathered->wrong)
            if (!(*wrong)->random)
                *NODE_TABLE_GET(&victims, &study->tree, (*wrong)->given) =
                    (struct victim){(*wrong)->given, (uint32_t)(gathered - gathering->all.at), *wrong, false};
    if (!victims.count)
        return;

    int64_t *balance = memory_alloc(2 * gathering->all.count, sizeof *balance),
            *mended = balance + gathering->all.count;

    VECTOR_EACH (entry, &study->entries) {
        struct victim *victim =
            entry_is_active(entry) && !entry->cause ? NODE_TABLE_FIND(&victims, entry->given) : NULL;

        if (victim && !victim->mended)
            victim->mended = mends(study, entry, victim->wrong, gathering->all.at[victim->finding].lookups.last);
    }
    VECTOR_EACH (victim, &victims) {
        balance[victim->finding] += victim->mended ? 1 : -1;
        mended[victim->finding] += victim->mended;
    }
    for (size_t i = 0; i < gathering->all.count; i++)
        ended[i] = mended[i] && balance[i] >= 0;
    free(balance);
    NODE_TABLE_FREE(&victims);
}
