/* Puts IPv4 and IPv6 fragments together. */
#pragma once

#include "base/clock.h"
#include "decode/headers.h"

enum { FRAGMENTS_MAX_DATAGRAMS = 256 };
/* As long as Linux waits, so what a host could put together is put together here. */
#define FRAGMENTS_TIMEOUT (30 * SECOND)

/* Fragments that come to nothing are counted in `counts`. */
struct fragments *fragments_create(struct verdict_counts *counts);
void fragments_destroy(struct fragments *fragments);

/*
 * Takes a fragment that stands for `packets` packets. If that completes a datagram, gives the number of packets in the
 * whole, which the caller must then count, and its payload, which may be the next call's fragment. Else gives 0.
 */
uint64_t fragments_add(struct fragments *fragments, const struct headers *headers, int64_t now, uint64_t packets,
                       struct cursor *payload);

/* Gives up on all that is incomplete. */
void fragments_finish(struct fragments *fragments);
