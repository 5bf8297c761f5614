/* The unpaired messages of two traces, in groups that agree in some respect, and in time order within each. */
#pragma once

#include "nat/audit/trace.h"
#include "nat/map.h"

enum likeness { LIKE_TOPIC_AND_ID, LIKE_TOPIC_AND_OUTLINE, LIKE_TOPIC };

struct place {
    uint64_t key;
    int64_t time;
    uint32_t sighting;
};

/* The members of one group, by realm. Neither side is empty. */
struct message_group {
    const struct place *at[2];
    size_t count[2];
};

typedef void group_fn(void *context, const struct message_group *group);

void grouping_each(const struct trace traces[static 2], enum likeness likeness, group_fn *take, void *context);
