/* Tells the resolver's clients from its upstream traffic, and both from namesake's own probes. */
#pragma once

#include "decode/message.h"

enum side { SIDE_CLIENT, SIDE_UPSTREAM, SIDE_PROBE };

enum { SIDES_SERVERS = 1024, SIDES_PROBES = 4096 };

/* Those that the site names. */
struct resolvers {
    size_t count;
    struct address at[];
};

/* Both tables are caches with one place for each key. With `resolvers` set, a zeroed struct is ready for use. */
struct sides {
    struct resolvers *resolvers;
    bool probed;
    uint64_t occupied[SIDES_SERVERS / 64]; /* a bit for each place, which spares most clients a look at theirs */
    struct known_server {
        struct address address;
        int64_t last;   /* when a client last asked it */
        bool recursive; /* it has answered a client with recursion available */
    } servers[SIDES_SERVERS];
    uint32_t probes[SIDES_PROBES];
};

/* The address that asked, and the one that was asked. */
struct ends {
    const struct address *client, *server;
    uint16_t client_port;
};

static inline struct ends ends_of(const struct message *message)
{
    if (message->flags & FLAG_RESPONSE)
        return (struct ends){&message->destination, &message->source, message->destination_port};
    return (struct ends){&message->source, &message->destination, message->source_port};
}

/* Give it every message, in order. */
enum side sides_classify(struct sides *sides, const struct message *message, const struct ends *ends);

/* A quick fixed hash, for caches and shards. Not for tables in which a collision costs time. */
static inline uint32_t address_mix(const struct address *address)
{
    uint64_t half[2];

    memcpy(half, address, sizeof half);
    half[1] ^= half[0] * UINT64_C(0xbf58476d1ce4e5b9);
    return (uint32_t)((half[1] ^ half[1] >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 32);
}
