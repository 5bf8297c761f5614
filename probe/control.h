/* Names that cannot exist. A server that has an answer for one makes answers up, and shows a wildcard everywhere. */
#pragma once

#include "probe/prober.h"

/* Two, since a resolver may answer `invalid` itself while the one that it forwards to lies. */
struct control {
    struct query reserved;    /* a random label under `invalid` */
    struct query undelegated; /* a random label under a random TLD */
};

void control_plan(struct control *control, uint16_t type, struct arena *arena);
void control_queue(struct control *control, struct query_batch *batch);

/* Once they are asked: how the server lied, in words; or NULL. */
const char *control_find_lie(const struct control *control, struct arena *arena);
/* Whether either got a response of any kind. */
bool control_was_heard(const struct control *control);
