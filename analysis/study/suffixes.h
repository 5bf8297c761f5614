/* Stage: which names are search suffixes, and how each lone candidate reads. It sets `node.use` and `entry.given`. */
#pragma once

#include "analysis/study/clients.h"

/* It may add nodes, and takes out of the profiles any list that the chains contradict. */
void suffixes_find(struct study *study);

/* Before the stages run: the operator says that clients search it. */
void suffixes_suppose(struct study *study, uint32_t node);

/* Whether the list is that of a Kubernetes pod. */
bool suffixes_of_pod(const struct study *study, const struct study_profile *profile);
/* Whether the client reaches suffix `i` of its list by Windows' devolution, or as proxy discovery climbs. */
bool suffixes_is_devolved(const struct study *study, const struct study_profile *profile, size_t i);

/* Whether its client may have an ndots setting. */
bool suffixes_has_ndots(const struct study *study, const struct study_profile *profile);

static inline bool node_is_suffix(const struct node *node)
{
    return node->use.suffix;
}
