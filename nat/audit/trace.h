/* The DNS messages of the capture on one side of a device, held in memory. A zeroed trace is empty. */
#pragma once

#include "base/interner.h"
#include "nat/conversation.h"
#include "nat/payload.h"

/* One message. The digests run from what a NAT device cannot change to what it can. */
struct sighting {
    int64_t time;
    struct conversation who;
    struct address reverse; /* what its PTR question is about, or none */
    const uint8_t *wire;
    uint64_t topic;   /* direction, type and name; all PTR questions about an address count as one name */
    uint32_t outline; /* the owners, types and targets of its records */
    uint32_t payload; /* all but the id */
    uint32_t query;   /* for a reply, the number of its query; else INDEX_NONE */
    uint32_t partner; /* the number of the same message in the other trace, or INDEX_NONE */
    uint16_t size, flags;
    uint16_t zero_ttls;
    bool transfer;
};

struct trace {
    VECTOR(struct sighting) sightings;
    struct interner conversations;
    VECTOR(uint32_t) openers; /* by conversation: its latest message with a question of its own */
    struct arena wires;
    struct payload payload;
    uint64_t cost; /* the bytes that its messages take, here and during the audit */
};

/* Keeps a copy. Malformed messages, and those of other opcodes than QUERY, are passed over. */
void trace_add(struct trace *trace, const struct message *message);
/* After the last message: releases what only trace_add() needs. */
void trace_finish(struct trace *trace);
void trace_free(struct trace *trace);
