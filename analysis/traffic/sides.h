/* Tells the resolver's clients from its upstream traffic, and both from namesake's own probes. */
#pragma once

#include "analysis/site/site.h"
#include "decode/message.h"

enum side { SIDE_CLIENT, SIDE_UPSTREAM, SIDE_PROBE };

enum { SIDES_SERVERS = 1024, SIDES_PROBES = 4096 };

/* Both tables are caches with one place for each key. A zeroed struct is ready for use. */
struct sides {
    struct known_server {
        struct address address;
        int64_t last;   /* when a client last asked it */
        bool recursive; /* it has answered a client with recursion available */
    } servers[SIDES_SERVERS];
    uint32_t probes[SIDES_PROBES];
    bool probed;
};

/* Give it every message, in order. */
enum side sides_classify(struct sides *sides, const struct site *site, const struct message *message);

/* By arithmetic, since queries and responses come in no order that a branch could predict. */
static inline const struct address *message_end(const struct message *message, bool destination)
{
    size_t apart = offsetof(struct message, destination) - offsetof(struct message, source);

    return (const struct address *)((const char *)message + offsetof(struct message, source) + destination * apart);
}

/* The address that asked, and the one that was asked. */
static inline const struct address *message_client(const struct message *message)
{
    return message_end(message, message->flags & FLAG_RESPONSE);
}

static inline const struct address *message_server(const struct message *message)
{
    return message_end(message, !(message->flags & FLAG_RESPONSE));
}

static inline uint16_t message_client_port(const struct message *message)
{
    return message->flags & FLAG_RESPONSE ? message->destination_port : message->source_port;
}

/* A quick fixed hash, for caches and shards. Not for tables in which a collision costs time. */
static inline uint32_t address_mix(const struct address *address)
{
    uint64_t half[2];

    memcpy(half, address, sizeof half);
    half[1] ^= half[0] * UINT64_C(0xbf58476d1ce4e5b9);
    return (uint32_t)((half[1] ^ half[1] >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 32);
}
