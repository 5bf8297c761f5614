/*
 * A resolver is an address that clients ask for recursion. What it asks of others is upstream, and so is any query that
 * does not ask for recursion, unless it goes to a resolver.
 */
#include "analysis/traffic/sides.h"

#include "base/clock.h"

/* How long an address counts as a resolver before its first answer, and keeps its place in the cache after its last. */
#define FIRST_ANSWER_TIME (5 * SECOND)
#define PLACE_TIME (10 * MINUTE)

static struct known_server *place_of(struct sides *sides, const struct address *address)
{
    return &sides->servers[address_mix(address) % SIDES_SERVERS];
}

static bool is_recursive(struct sides *sides, const struct address *address)
{
    const struct known_server *server = place_of(sides, address);

    return server->recursive && address_equal(&server->address, address);
}

static bool is_resolving(struct sides *sides, const struct address *address, int64_t now)
{
    const struct known_server *server = place_of(sides, address);

    return address_equal(&server->address, address) && (server->recursive || now - server->last < FIRST_ANSWER_TIME);
}

static void note_server(struct sides *sides, const struct message *message)
{
    const struct address *address = message_server(message);
    struct known_server *server = place_of(sides, address);

    if (!address_equal(&server->address, address)) {
        if (server->recursive && message->time - server->last < PLACE_TIME)
            return;
        *server = (struct known_server){.address = *address};
    }
    server->last = message->time;
    server->recursive |= message->flags & FLAG_RESPONSE && message->flags & FLAG_RECURSION_AVAILABLE;
}

/* A probe's response need not carry the mark, so its query is remembered. */
static bool is_probe(struct sides *sides, const struct message *message)
{
    uint32_t tag = address_mix(message_client(message)) ^ (uint32_t)message_client_port(message) << 16 ^ message->id;
    uint32_t *slot = &sides->probes[tag % SIDES_PROBES];

    if (message->marks & MESSAGE_PROBE) {
        sides->probed = true;
        *slot = tag;
        return true;
    }
    return message->flags & FLAG_RESPONSE && *slot == tag;
}

static bool is_upstream(struct sides *sides, const struct site *site, const struct message *message)
{
    const struct address *client = message_client(message), *server = message_server(message);
    bool wants_recursion = message->flags & FLAG_RECURSION_DESIRED;

    if (message->marks & (MESSAGE_CLIENT_SIDE | MESSAGE_UPSTREAM))
        return message->marks & MESSAGE_UPSTREAM;
    if (address_equal(client, server))
        return !wants_recursion;
    if (site->resolvers.count)
        return site_is_resolver(site, client) || (!wants_recursion && !site_is_resolver(site, server));
    return is_resolving(sides, client, message->time) || (!wants_recursion && !is_recursive(sides, server));
}

enum side sides_classify(struct sides *sides, const struct site *site, const struct message *message)
{
    if ((sides->probed || message->marks & MESSAGE_PROBE) && is_probe(sides, message))
        return SIDE_PROBE;
    if (is_upstream(sides, site, message))
        return SIDE_UPSTREAM;
    note_server(sides, message);
    return SIDE_CLIENT;
}
