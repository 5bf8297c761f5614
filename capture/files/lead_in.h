/* The last packets that an earlier run read of a capture. Lookups that were open at its end go on from them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"
#include "capture/packet.h"

/* No lookup stays open through a longer silence. */
#define LEAD_IN_SPAN (11 * SECOND)

/* At the highest rates this covers less than the span, but still far more than a response takes. */
enum { LEAD_IN_PACKETS = 65536 };

/* A zeroed one is empty. */
struct lead_in {
    uint8_t *bytes; /* packets as they are in memory, each followed by its data */
    size_t size, capacity, taken;
    int64_t last;
};

/* Forgets what it holds if that is too much, or from another time. */
void lead_in_add(struct lead_in *lead_in, const struct packet *packet);
/* Gives the next packet, which lasts until the next call. False at the end. */
bool lead_in_take(struct lead_in *lead_in, struct packet *packet);
/* Leaves it empty. */
void lead_in_free(struct lead_in *lead_in);
