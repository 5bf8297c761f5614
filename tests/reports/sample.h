/* A report with something in every list, and ways to draw it. */
#pragma once

#include "reports/document.h"

/* 2026-03-02 03:41:00 UTC */
#define SAMPLE_START (INT64_C(1772422860) * SECOND)

/* Gives `list` room for `size` zeroed items in the report's arena. */
#define SAMPLE_LIST(report, list, size)                                                                                \
    ((list).at = arena_alloc(&(report)->arena, size, sizeof *(list).at), (list).count = (size))

/* `odd` stands wherever a name, or text from the configuration, can. Free it with report_free(). */
struct report sample_report(const char *odd);

/* What `write` makes of a document. It lives in `arena`. */
const char *sample_draw(struct arena *arena, void (*write)(FILE *, const struct document *), struct document document);
