/* One network interface, through libpcap. No call waits. */
#pragma once

#include "capture/live/live.h"

/* The kernel hands packets over in blocks. This long after it arrived, a packet can be read. */
#define INTERFACE_LATENCY (50 * MILLISECOND)

struct interface;

struct interface *interface_open(const char *name, const struct interface_options *options, const struct warner *warner,
                                 struct error *error);
void interface_close(struct interface *interface);

/* For poll(). */
int interface_descriptor(const struct interface *interface);
/* SOURCE_PACKET, SOURCE_IDLE or SOURCE_ERROR. The packet's bytes last until the next call. */
enum source_status interface_read(struct interface *interface, struct packet *packet, struct error *error);
/* Whether packets can arrive. It reports each change, and takes up a new interface that has a deleted one's name. */
bool interface_check(struct interface *interface);
/* Adds the drops since the last call. */
void interface_count_drops(struct interface *interface, struct source_stats *stats);
/* Whether every packet that had passed the filter at the last count has been read or dropped. */
bool interface_is_drained(const struct interface *interface);
/* Lets no more packets into the ring. */
bool interface_shut(struct interface *interface, struct error *error);
