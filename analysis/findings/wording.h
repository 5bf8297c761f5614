/* The words of each kind of finding, and where what was seen changes its class or severity. */
#pragma once

#include "analysis/findings/gather.h"

/* Fills in the name, class, severity, title, evidence, advice and what would verify it. */
void wording_describe(const struct study *study, const struct gathered *gathered, struct report_finding *out,
                      struct arena *arena);
void wording_describe_alg(const struct facts *facts, const struct alg_fact *row, struct report_finding *out,
                          struct arena *arena);
