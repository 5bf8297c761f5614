#include "analysis/judge/costs.h"

#include "analysis/study/zones.h"

/* How long a step takes: from the site's own data, from the public DNS, and to fail where it was not marked as slow. */
enum { LOCAL_WEIGHT = 1, PUBLIC_WEIGHT = 20, FAILURE_WEIGHT = 1000 };

static bool has_failed(const struct step *step)
{
    return step->result >= RESULT_SERVFAIL || step->marks & STEP_SLOW;
}

static void share_queries(const struct entry *entry, struct step_costs *out)
{
    const struct shape *shape = entry->shape;
    double total = (double)entry->row->queries, each = total / shape->count;
    size_t failed = 0;

    for (size_t i = 0; i < shape->count; i++)
        failed += has_failed(&shape->steps[i]);
    if (failed)
        each = MIN_OF(each, USUAL_QUERIES * (double)entry->lookups);
    for (size_t i = 0; i < shape->count; i++)
        out->queries[i] = each + (has_failed(&shape->steps[i]) ? (total - each * shape->count) / (double)failed : 0);
}

static void share_waits(const struct study *study, const struct entry *entry, struct step_costs *out)
{
    const struct shape *shape = entry->shape;
    size_t decisive = MIN_OF(entry->answered, shape->count - 1U), slow = 0;
    double rest = (double)entry->row->wasted_time, weights[MAX_CANDIDATES] = {0}, sum = 0;

    for (size_t i = 0; i < shape->count; i++)
        slow += (shape->steps[i].marks & STEP_SLOW) != 0;
    for (size_t i = 0; i < shape->count; i++) {
        out->wait[i] = shape->steps[i].marks & STEP_SLOW ? (double)entry->row->slow_time / (double)slow : 0;
        if (i >= decisive)
            continue;
        rest -= out->wait[i];
        if (!(shape->steps[i].marks & STEP_SLOW))
            sum += weights[i] = has_failed(&shape->steps[i])         ? FAILURE_WEIGHT
                                : zones_step_leaves(study, entry, i) ? PUBLIC_WEIGHT
                                                                     : LOCAL_WEIGHT;
    }
    for (size_t i = 0; i < decisive && rest > 0 && sum > 0; i++)
        out->wait[i] += rest * weights[i] / sum;
}

void costs_of(const struct study *study, const struct entry *entry, struct step_costs *out)
{
    share_queries(entry, out);
    share_waits(study, entry, out);
}
