/* Facts as far as they concern some clients. */
#pragma once

#include "analysis/facts.h"
#include "analysis/site/site.h"

/*
 * Keeps the clients that the site selects. Each chain keeps those of its clients, with an even share of its counts. One
 * that has none of them stays without lookups, as evidence.
 */
void facts_narrow(struct facts *facts, const struct site *site);
