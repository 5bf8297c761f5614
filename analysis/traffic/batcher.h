/*
 * Sorts messages into a batch: it counts them, and makes events of the clients' for their shards. It may run on another
 * thread than the analyzer, and is best run where the messages are decoded, while they are in the cache.
 */
#pragma once

#include "analysis/site/site.h"
#include "analysis/traffic/event.h"
#include "decode/message.h"

enum { SHARDS = 8, COUNTED_TYPES = 260, RCODES = 16, BATCH_BYTES = 384 << 10 };

struct message_counts {
    uint64_t all, duplicates, probes;
    uint64_t client[2], upstream[2]; /* queries, responses */
    uint64_t types[COUNTED_TYPES];   /* 0 stands for the higher ones */
    uint64_t rcodes[RCODES];
};

enum kept_kind {
    KEPT_RESPONSE, /* to a client, if it names a host or all are to be kept; with its wire form */
    KEPT_UPSTREAM,
    KEPT_RETURN, /* a query that closed a forwarding loop, with the server to blame as its source */
    KEPT_UPDATE, /* a client's, whose question is the zone; with its wire form */
};

/* A message that is needed whole. */
struct kept_message {
    struct kept_message *next;
    enum kept_kind kind;
    struct message message;
};

/* Allocate it with memory_aligned(), and empty it before use. */
struct event_batch {
    struct event pool[MOST_EVENTS];
    struct message_counts counts;
    struct turns shards[SHARDS];
    struct kept_message *kept, **last_kept;
    size_t events_used, bytes_used;
    size_t room;                            /* for messages */
    _Alignas(8) uint8_t bytes[BATCH_BYTES]; /* for kept messages and long names */
};

void event_batch_empty(struct event_batch *batch);

struct batcher *batcher_create(const struct site *site, bool keep_responses);
void batcher_destroy(struct batcher *batcher);

/* False, with nothing done, if the batch is full. The message's name lies in a struct name_buffer. */
bool batcher_add(struct batcher *batcher, struct event_batch *batch, const struct message *message);

/* These may be called from any thread. The batcher keeps no pointer into the site. */
void batcher_set_site(struct batcher *batcher, const struct site *site);
uint32_t batcher_client_hash(const struct batcher *batcher, const struct address *client);
size_t batcher_shard_of(const struct address *client);
