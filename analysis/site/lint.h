/* Faults in rule sets that are valid. */
#pragma once

#include "analysis/site/rules.h"

enum lint_kind {
    LINT_DUPLICATE,   /* `other` has the same pattern, and comes first */
    LINT_UNREACHABLE, /* no name is left for it; `other` takes `example` */
    LINT_AMBIGUOUS,   /* both it and `other` match `example` equally well, and one of them wins it */
    LINT_SEARCH_TAIL, /* it wins `example`, which a search suffix makes */
    LINT_OPEN_END,    /* it wins `example`, which is under a stranger's domain */
    LINT_INNER_STAR,  /* a star that is not leftmost */
    LINT_MANY_STARS,
};

struct lint {
    enum lint_kind kind;
    uint32_t rule, other; /* `other` may be INDEX_NONE */
    struct name example;  /* or the root; valid only during the call */
};

typedef void lint_fn(void *context, const struct lint *lint);

/*
 * Reports faults in the order of the rules, with at most one ambiguous pair for each. The search for pairs has a limit
 * on its work, and this returns false if it reached that.
 */
bool site_lint(const struct site *site, lint_fn *report, void *context);
