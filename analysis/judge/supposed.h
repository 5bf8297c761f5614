/* Where a lookup could be answered wrongly, if the public DNS changed. */
#pragma once

#include "analysis/study/study.h"

/* Whether the lookup would go wrong if this step were answered from outside. */
bool supposed_is_open(const struct study *study, const struct entry *entry, size_t step);
/* The suspect that a wildcard under a what-if's name would answer, or NO_NODE. */
uint32_t supposed_capture(const struct study *study, const struct entry *entry);
/* Whether the site answers this step itself, under a name that is not reserved, so that it goes outside when the client
 * does. */
bool supposed_is_open_away(const struct study *study, const struct entry *entry, size_t step);
/* As supposed_capture(), for a client that is away. */
uint32_t supposed_capture_away(const struct study *study, const struct entry *entry);
