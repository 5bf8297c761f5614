/*
 * A resolver is an address that clients ask for recursion. What it asks of others is upstream, and so is any query that
 * does not ask for recursion, unless it goes to a resolver.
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

static void note_server(struct sides *sides, const struct message *message, const struct address *address)
{
    const unsigned offer = FLAG_RESPONSE | FLAG_RECURSION_AVAILABLE;
    size_t place = place_of(address_mix(address));
    struct known_server *server = &sides->servers[place];

    if (!address_equal(&server->address, address)) {
        if (server->recursive && message->time - server->last < PLACE_TIME)
            return;
        *server = (struct known_server){.address = *address};
        sides->occupied[place / 64] |= UINT64_C(1) << place % 64;
    }
    server->last = message->time;
    server->recursive |= (message->flags & offer) == offer;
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

static bool is_upstream(const struct sides *sides, const struct message *message, const struct ends *ends)
{
    bool wants_recursion = message->flags & FLAG_RECURSION_DESIRED;

    if (message->marks & (MESSAGE_CLIENT_SIDE | MESSAGE_UPSTREAM))
        return message->marks & MESSAGE_UPSTREAM;
    if (address_equal(ends->client, ends->server))
        return !wants_recursion;
    if (sides->resolvers->count)
        return is_named(sides, ends->client) || (!wants_recursion && !is_named(sides, ends->server));
    return is_resolving(sides, ends, message->time) || (!wants_recursion && !is_recursive(sides, ends->server));
}

enum side sides_classify(struct sides *sides, const struct message *message, const struct ends *ends)
{
    if ((sides->probed || message->marks & MESSAGE_PROBE) && is_probe(sides, message, ends))
        return SIDE_PROBE;
    if (is_upstream(sides, message, ends))
        return SIDE_UPSTREAM;
    note_server(sides, message, ends->server);
    return SIDE_CLIENT;
}
