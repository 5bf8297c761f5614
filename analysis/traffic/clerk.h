/* Tallies rounds in order, on a thread of its own. What it counts, and what it answers, do not depend on timing. */
#pragma once

#include "analysis/traffic/round.h"

/* Takes over the tally. */
struct clerk *clerk_create(struct tally *tally);
void clerk_destroy(struct clerk *clerk);

/* The round to be filled. */
struct round *clerk_round(struct clerk *clerk);
/* Has that round tallied, with a checkpoint at `now` after it, and begins the next. */
void clerk_hand_in(struct clerk *clerk, int64_t now);

/* Tallies all there is, and lends the tally until the next round is handed in. */
struct tally *clerk_wait(struct clerk *clerk);
/* As tally_is_full(). A tally that fills up within a few rounds is noticed only after those. */
bool clerk_is_full(struct clerk *clerk);
