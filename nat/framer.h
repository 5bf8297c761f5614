/*
 * Messages to Ethernet frames. A rewritten message no longer fits the segments it came in, so TCP is built anew: each
 * pair of ends gets one connection, with a handshake before its first message and an acknowledgement of every segment.
 */
#pragma once

#include "capture/packet.h"
#include "decode/message.h"
#include "nat/map.h"

/* The packet is valid only during the call. */
typedef void frame_fn(void *context, const struct packet *packet);

struct framer *framer_create(frame_fn *emit, void *context);
void framer_destroy(struct framer *framer);

/* The frames of a message that the device sends into `realm`. Their Ethernet addresses tell the realms apart. */
void framer_message(struct framer *framer, enum realm realm, const struct message *message);
