#include "analysis/report.h"

#include "base/vector.h"

int report_count_compare(const void *a, const void *b)
{
    const struct report_count *x = a, *y = b;

    return x->count != y->count ? COMPARE(y->count, x->count) : strcmp(x->label, y->label);
}

const char *report_finding_state(const struct report_finding *finding)
{
    return finding->ended ? "ended" : finding->old ? "unseen" : "ongoing";
}

void report_free(struct report *report)
{
    arena_free(&report->arena);
    *report = (struct report){0};
}
