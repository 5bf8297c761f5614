/*
 * Puts packets that arrive late and out of order back in the order of their times. Each is held for a fixed span from
 * its arrival, so the two clocks need not agree.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "capture/packet.h"

/* Some 300,000 dnstap frames: seconds of the busiest resolver, and several times the largest packet of any file. */
enum { REORDER_BYTES = 64 << 20 };

/* `capacity` is in bytes, and must be several times the largest packet. */
struct reorder *reorder_create(size_t capacity);
void reorder_destroy(struct reorder *reorder);

/* Copies the packet in. False if there is no room: take some out first. */
bool reorder_put(struct reorder *reorder, const struct packet *packet, int64_t arrival);
/*
 * Takes out the packet with the earliest time, provided that any packet arrived at or before `deadline`. Equal times
 * keep their order. The bytes last until the next reorder_put().
 */
bool reorder_take(struct reorder *reorder, int64_t deadline, struct packet *packet);
bool reorder_is_empty(const struct reorder *reorder);
