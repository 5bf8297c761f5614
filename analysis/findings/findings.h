/* The findings of a report, drawn from a judged study. */
#pragma once

#include "analysis/study/study.h"

/* Sets the findings, and what the verdict needs to know of them. */
void findings_report(const struct study *study, struct report *report);

/* An entry's chain as the report draws it. */
struct report_chain findings_chain(const struct study *study, const struct entry *entry, const char *label,
                                   struct arena *arena);
