/* Stage: who holds each name. It sets `node.owner`. */
#pragma once

#include "analysis/study/states.h"

void owners_settle(struct study *study);

/* Whether the scores take a name to be the site's. */
static inline bool node_is_owned(const struct node *node)
{
    return node->owner == OWNER_SITE || node->owner == OWNER_ASSUMED;
}

/* Whether only the operator can say. */
static inline bool node_is_in_question(const struct node *node)
{
    return node->owner == OWNER_UNKNOWN || node->owner == OWNER_ASSUMED;
}

/* All that the model needs to know of a candidate. */
struct candidate_state owners_state_of(const struct study *study, uint32_t id, enum type_group group);
