/*
 * Sorts messages into a tray: it counts them, and makes events of the clients' for their shards. It may run on another
 * thread than the analyzer, and is best run where the messages are decoded, while they are in the cache.
 */
#pragma once

#include "analysis/site/site.h"
#include "analysis/traffic/event.h"
#include "decode/message.h"

enum { SHARDS = 8, COUNTED_TYPES = 260, RCODES = 16, TRAY_BYTES = 384 << 10 };

struct message_counts {
    uint64_t all, duplicates, probes;
    uint64_t client[2], upstream[2]; /* queries, responses */
    uint64_t types[COUNTED_TYPES];   /* 0 stands for the higher ones */
    uint64_t rcodes[RCODES];
};

/* A message that is needed whole: the resolver's own, without its wire form, or a response that is to be kept. */
struct aside {
    struct aside *next;
    bool upstream;
    struct message message;
};

/* Allocate it with memory_aligned(), and empty it before use. */
struct tray {
    struct event pool[MOST_EVENTS];
    struct message_counts counts;
    struct turns shards[SHARDS];
    struct aside *asides, **last_aside;
    size_t events_used, bytes_used;
    _Alignas(8) uint8_t bytes[TRAY_BYTES]; /* for asides and long names */
};

void tray_empty(struct tray *tray);

struct sorter *sorter_create(const struct site *site, bool keep_responses);
void sorter_destroy(struct sorter *sorter);

/* False, with nothing done, if the tray is full. The message's name lies in a struct name_buffer. */
bool sorter_add(struct sorter *sorter, struct tray *tray, const struct message *message);

/* These may be called from any thread. The sorter keeps no pointer into the site. */
void sorter_set_site(struct sorter *sorter, const struct site *site);
uint32_t sorter_client_hash(const struct sorter *sorter, const struct address *client);
size_t sorter_shard_of(const struct address *client);
