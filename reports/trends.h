/* A report against that of the window before: which findings are new, worse and resolved. */
#pragma once

#include "base/interner.h"
#include "reports/document.h"

/* The little that is kept of the earlier report, so that it can be freed before the later one is made. */
struct baseline {
    struct window window;
    struct report_totals totals;
    struct interner keys; /* kind and name */
    VECTOR(struct past_finding) findings;
    struct arena arena;
};

/* The window of the same length that ends where `window` starts. An open end is `now`. False if there is none. */
bool trends_window_before(struct window *out, struct window window, int64_t now);

void baseline_take(struct baseline *baseline, const struct report *earlier, struct window window);
void baseline_free(struct baseline *baseline);

/* Sets the findings' trends, unless either window is empty. The result lives in the report's arena. */
struct comparison trends_compare(struct report *report, const struct baseline *baseline);

/* NULL for TREND_UNKNOWN. */
const char *trend_word(enum trend trend);
