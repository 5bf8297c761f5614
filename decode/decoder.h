/* Packets to messages: links, tunnels, fragments, TCP and DNS. Its tables have fixed caps. Not thread-safe. */
#pragma once

#include "capture/packet.h"
#include "decode/message.h"

enum { DECODER_MAX_PORTS = 8 };

struct decoder_options {
    uint16_t ports[DECODER_MAX_PORTS]; /* DNS ports, up to the first 0; with none, 53 */
};

/* The message, and what it points to, are valid only during the call. */
typedef void message_fn(void *context, const struct message *message);

/* Given a counter's whole name from analysis/counter.h, such as "skipped.not-dns" or "evicted.tcp". */
typedef void count_fn(void *context, const char *counter, uint64_t count);

struct decoder *decoder_create(const struct decoder_options *options, message_fn *emit, void *context);
void decoder_destroy(struct decoder *decoder);

void decoder_packet(struct decoder *decoder, const struct packet *packet);
/* After the last packet: emits the messages that waited behind a gap in TCP, and counts what stayed incomplete. */
void decoder_finish(struct decoder *decoder);

/* Hands over, and resets, the counts that are not zero. The names are static strings. */
void decoder_take_counts(struct decoder *decoder, count_fn *take, void *context);
