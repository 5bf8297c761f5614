/* The strings that have been applied for as new TLDs. */
#pragma once

#include "config/name_list.h"

/*
 * Reads ICANN's export of a round, of which it takes the active applications with their variants, or else a plain list.
 * Those that ICANN marks as of high risk are also added to `high_risk`, unless that is NULL.
 */
bool applied_read(struct text *text, listed_name_fn *take, void *context, struct interner *high_risk,
                  const struct warner *warner, struct error *error);
