/* Chains on their way to a B-tree. They are most of what is written, so unlike a batch's rows they are not copied. */
#pragma once

#include "analysis/facts.h"
#include "base/sort.h"

/* Zeroed but for `facts`, it is empty. */
struct chain_order {
    const struct facts *facts;
    VECTOR(struct sort_item) chains;
    size_t next;
};

/*
 * Orders all the chains by bucket, name and stored shape. A name with an escape or a label of over 32 bytes may be
 * out of place, as may a shape numbered above 65,535, which costs only time.
 */
void chain_order_fill(struct chain_order *order, const int64_t *shape_ids);
/* Puts one of the chains at the end. */
void chain_order_add(struct chain_order *order, const struct chain_fact *chain);
/* Gives the chains in turn, and then NULL. */
const struct chain_fact *chain_order_next(struct chain_order *order);
void chain_order_free(struct chain_order *order);
