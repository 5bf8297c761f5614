/* Chains on their way to a B-tree. They are most of what is written, so unlike a batch's rows they are not copied. */
#pragma once

#include "analysis/facts.h"
#include "base/sort.h"

/* Zeroed but for `facts`, a lineup is empty. */
struct chain_lineup {
    const struct facts *facts;
    VECTOR(struct sort_item) chains;
    size_t next;
};

/*
 * Lines up all the chains by bucket, name and stored shape. A name with an escape or a label of over 32 bytes may be
 * out of place, as may a shape numbered above 65,535, which costs only time.
 */
void chain_lineup_fill(struct chain_lineup *lineup, const int64_t *shape_ids);
/* Puts one of the chains at the end. */
void chain_lineup_add(struct chain_lineup *lineup, const struct chain_fact *chain);
/* Gives the chains in turn, and then NULL. */
const struct chain_fact *chain_lineup_next(struct chain_lineup *lineup);
void chain_lineup_free(struct chain_lineup *lineup);
