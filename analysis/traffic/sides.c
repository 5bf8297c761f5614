/*
 * A resolver is an address that clients ask for recursion. What it asks of others is upstream, and so is any query that
 * does not ask for recursion, unless it goes to a resolver or is one that hosts send too.
 */
#include "analysis/traffic/sides.h"

#include "base/clock.h"

/* How long an address counts as a resolver before its first answer, and keeps its place in the cache after its last. */
#define FIRST_ANSWER_TIME (5 * SECOND)
#define PLACE_TIME (10 * MINUTE)

static size_t place_of(uint32_t mix)
{
    return (size_t)((uint64_t)mix * SIDES_SERVERS >> 32);
}

static bool is_recursive(const struct sides *sides, const struct address *address)
{
    const struct known_server *server = &sides->servers[place_of(address_mix(address))];

    return server->recursive && address_equal(&server->address, address);
}

static bool is_resolving(const struct sides *sides, const struct ends *ends, int64_t now)
{
    size_t place = place_of(ends->client_mix);
    const struct known_server *server = &sides->servers[place];

    return sides->occupied[place / 64] >> place % 64 & 1 && address_equal(&server->address, ends->client) &&
           (server->recursive || now - server->last < FIRST_ANSWER_TIME);
}

static bool is_named(const struct sides *sides, const struct address *address)
{
    for (size_t i = 0; i < sides->resolvers->count; i++)
        if (address_equal(&sides->resolvers->at[i], address))
            return true;
    return false;
}

static void note_server(struct sides *sides, const struct message *message, const struct ends *ends)
{
    const struct address *address = ends->server;
    size_t place = place_of(address_mix(address));
    struct known_server *server = &sides->servers[place];

    if (!address_equal(&server->address, address)) {
        if (server->recursive && message->time - server->last < PLACE_TIME)
            return;
        *server = (struct known_server){.address = *address};
        sides->occupied[place / 64] |= UINT64_C(1) << place % 64;
    }
    server->last = message->time;
    server->clients |= UINT64_C(1) << ends->client_mix % 64;
    server->recursive = server->recursive || (message->flags & FLAG_RESPONSE && shows_recursion(message));
}

/* A probe's response need not carry the mark, so its query is remembered. */
static bool is_probe(struct sides *sides, const struct message *message, const struct ends *ends)
{
    uint32_t tag = ends_tag(ends, message);
    uint32_t *slot = &sides->probes[tag % SIDES_PROBES];

    if (message->marks & MESSAGE_PROBE) {
        sides->probed = true;
        *slot = tag;
        return true;
    }
    return message->flags & FLAG_RESPONSE && *slot == tag;
}

/* To register itself, a host finds its zone, agrees on a key and sends an update, all without asking for recursion. */
static bool may_be_from_host(const struct message *message)
{
    return message->flags & (FLAG_RECURSION_DESIRED | FLAG_OPCODE) || message->qtype == TYPE_SOA ||
           message->qtype == TYPE_TKEY;
}

static bool is_upstream(const struct sides *sides, const struct message *message, const struct ends *ends)
{
    bool hostlike = may_be_from_host(message);

    if (message->marks & (MESSAGE_CLIENT_SIDE | MESSAGE_UPSTREAM))
        return message->marks & MESSAGE_UPSTREAM;
    if (address_equal(ends->client, ends->server))
        return !hostlike;
    if (sides->resolvers->count)
        return is_named(sides, ends->client) || (!hostlike && !is_named(sides, ends->server));
    return is_resolving(sides, ends, message->time) || (!hostlike && !is_recursive(sides, ends->server));
}

enum side sides_classify(struct sides *sides, const struct message *message, const struct ends *ends)
{
    if ((sides->probed || message->marks & MESSAGE_PROBE) && is_probe(sides, message, ends))
        return SIDE_PROBE;
    if (is_upstream(sides, message, ends))
        return SIDE_UPSTREAM;
    /* To be sent an update does not make a server a resolver. */
    if (!(message->flags & FLAG_OPCODE))
        note_server(sides, message, ends);
    return SIDE_CLIENT;
}

static struct known_server *find_server(struct sides *sides, const struct address *address)
{
    struct known_server *server = &sides->servers[place_of(address_mix(address))];

    return address_equal(&server->address, address) ? server : NULL;
}

static int count_clients(const struct known_server *server)
{
    return server ? __builtin_popcountll(server->clients) : 0;
}

const struct address *sides_blame(struct sides *sides, const struct ends *ends)
{
    struct known_server *asker = find_server(sides, ends->client), *asked = find_server(sides, ends->server);

    if (is_named(sides, ends->client) != is_named(sides, ends->server))
        return is_named(sides, ends->client) ? ends->server : ends->client;
    if (asked && address_equal(&asked->blamed, ends->client))
        return ends->client;
    if (asker && (address_equal(&asker->blamed, ends->server) || count_clients(asker) > count_clients(asked))) {
        asker->blamed = *ends->server;
        return ends->server;
    }
    if (asked)
        asked->blamed = *ends->client;
    return ends->client;
}
