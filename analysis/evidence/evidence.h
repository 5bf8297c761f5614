/*
 * Finds the lookups that got a wrong answer. Each row of evidence is a file of this folder that reads like its line in
 * docs/findings.md, and the first row that fits decides.
 */
#pragma once

#include "analysis/study/study.h"

/* Sets `cause` and what goes with it. A wrong answer is counted under its name as given, even a random label. */
void evidence_weigh(struct study *study);

/* What was seen of a wrong answer, in words that follow "because". */
const char *evidence_because(const struct study *study, const struct entry *entry, struct arena *arena);
