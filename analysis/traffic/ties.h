/* A coarse clock gives a whole search one time stamp, and its messages may come in any order. */
#pragma once

#include "analysis/traffic/learner.h"
#include "analysis/traffic/pending.h"

/* Puts exchanges that began at one time into a library's order, unless their source has kept the true one. */
void ties_order(struct pending_exchanges *pending, const struct learner *learner);
