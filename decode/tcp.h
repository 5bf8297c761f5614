/* Cuts TCP streams into DNS messages. */
#pragma once

#include "base/clock.h"
#include "decode/flows.h"
#include "decode/headers.h"

enum {
    TCP_MAX_STREAMS = 32768, /* a connection has two */
    TCP_MAX_BUFFERS = 256,   /* streams in mid-message or behind a gap */
};
/* Servers close an idle connection sooner than this. */
#define TCP_TIMEOUT (2 * MINUTE)
/* A lost segment is sent again by then; if not, only the capture missed it. */
#define TCP_GAP_TIMEOUT (2 * SECOND)

/* Given the bytes of one message, without their length. The key holds the ports. */
typedef enum verdict tcp_message_fn(void *context, const struct flow *flow, struct cursor message);

/* Every segment is counted in `counts`, sooner or later. */
struct tcp *tcp_create(struct verdict_counts *counts, tcp_message_fn *deliver, void *context);
void tcp_destroy(struct tcp *tcp);

/* Takes a segment that stands for `packets` packets. */
void tcp_add(struct tcp *tcp, const struct headers *headers, int64_t now, uint64_t packets);

/* Delivers what is waiting behind gaps, and gives up on the rest. */
void tcp_finish(struct tcp *tcp);
