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
        struct address blamed; /* the server that was last blamed for a loop with it */
        int64_t last;          /* when a client last asked it */
        uint64_t clients;      /* a bit for each, by its address */
        bool recursive;        /* it has resolved a name for a client */
    } servers[SIDES_SERVERS];
    uint32_t probes[SIDES_PROBES];
};

/* A quick fixed hash, for caches and shards. Not for tables in which a collision costs time. */
static inline uint32_t address_mix(const struct address *address)
{
    uint64_t sum = address_half(address, 0) + be64toh(address_half(address, 1));

    return (uint32_t)(sum * UINT64_C(0x9e3779b97f4a7c15) >> 32);
}

/* The address that asked, and the one that was asked. */
struct ends {
    const struct address *client, *server;
    uint32_t client_mix;
    uint16_t client_port;
};

static inline struct ends ends_of(const struct message *message)
{
    bool response = message->flags & FLAG_RESPONSE;
    const struct address *client = response ? &message->destination : &message->source;

    return (struct ends){client, response ? &message->source : &message->destination, address_mix(client),
                         response ? message->destination_port : message->source_port};
}

/* The same for a query and its response. */
static inline uint32_t ends_tag(const struct ends *ends, const struct message *message)
{
    return ends->client_mix ^ ends->client_port * 0x10001U ^ message->id;
}

/* Some forwarders clear RA. But only a resolver can give an answer that is asked of it and is not its own. */
static inline bool shows_recursion(const struct message *response)
{
    return response->flags & FLAG_RECURSION_AVAILABLE ||
           ((response->flags & (FLAG_RECURSION_DESIRED | FLAG_AUTHORITATIVE)) == FLAG_RECURSION_DESIRED &&
            (message_has_data(response) || (response->flags & FLAG_RCODE) == RCODE_NXDOMAIN ||
             (response->zone_labels != LABELS_UNKNOWN && !(response->marks & MESSAGE_REFERRAL))));
}

/* Give it every message, in order. */
enum side sides_classify(struct sides *sides, const struct message *message, const struct ends *ends);

/*
 * Which end of a returned query to blame for the loop: the one that the site does not name, else the one that fewer
 * clients ask. A pair keeps its first verdict.
 */
const struct address *sides_blame(struct sides *sides, const struct ends *ends);
