#include "analysis/traffic/episode.h"

#include <stdlib.h>

#include "analysis/traffic/sides.h"
#include "base/clock.h"
#include "base/memory.h"

enum { LARGE_ANSWER = 24, LARGEST = EPISODE_SMALLEST << (EPISODE_SIZES - 1) };

/* The longest that a library waits before it sends a query again under the same id. */
#define RETRANSMISSION_TIME (11 * SECOND)

static struct episode **free_list(struct episode_pool *pool, size_t size)
{
    return &pool->free[__builtin_ctzl(size / EPISODE_SMALLEST)];
}

static struct episode *take_block(struct episode_pool *pool, size_t size)
{
    struct episode **list = free_list(pool, size), *block = *list;

    if (block) {
        *list = block->next_free;
        pool->bytes_free -= size;
    } else {
        block = memory_resize(NULL, 1, size);
    }
    pool->bytes_used += size;
    *block = (struct episode){.size = (uint16_t)size};
    return block;
}

struct episode *episode_create(struct episode_pool *pool)
{
    return take_block(pool, EPISODE_SMALLEST);
}

void episode_release(struct episode_pool *pool, struct episode *episode)
{
    struct episode **list = free_list(pool, episode->size);

    pool->bytes_used -= episode->size;
    pool->bytes_free += episode->size;
    episode->next_free = *list;
    *list = episode;
}

void episode_pool_drain(struct episode_pool *pool)
{
    for (size_t i = 0; i < EPISODE_SIZES; i++) {
        while (pool->free[i]) {
            struct episode *block = pool->free[i];

            pool->free[i] = block->next_free;
            free(block);
        }
    }
    pool->bytes_free = 0;
}

static size_t used_size(const struct episode *episode)
{
    return sizeof *episode + episode->count * sizeof *episode->exchanges + episode->names_size;
}

bool episode_is_full(const struct episode *episode)
{
    return episode->count == EPISODE_MAX_EXCHANGES ||
           used_size(episode) + sizeof *episode->exchanges + NAME_MAX_SIZE > LARGEST;
}

static void make_room(struct episode_pool *pool, struct episode **episode, size_t more)
{
    struct episode *old = *episode;
    size_t size = old->size;

    while (used_size(old) + more > size)
        size *= 2;
    if (size == old->size)
        return;

    struct episode *grown = take_block(pool, size);
    memcpy(grown, old, used_size(old) - old->names_size);
    memcpy((char *)grown + size - old->names_size, (char *)old + old->size - old->names_size, old->names_size);
    grown->size = (uint16_t)size;
    episode_release(pool, old);
    *episode = grown;
}

/* Adds an exchange with only its name filled in. */
static struct exchange *add_named(struct episode_pool *pool, struct episode **where, struct name name, uint16_t name_at)
{
    make_room(pool, where, sizeof(struct exchange) + (name_at ? 0 : name.size));

    struct episode *episode = *where;
    if (!name_at) {
        name_at = episode->names_size = (uint16_t)(episode->names_size + name.size);
        memcpy((char *)episode + episode->size - name_at, name.wire, name.size);
    }
    episode->exchanges[episode->count] = (struct exchange){.name_at = name_at, .name_size = (uint8_t)name.size};
    return &episode->exchanges[episode->count++];
}

/* A library keeps the id when it asks again, also from another port, of another server or over TCP. */
struct exchange *episode_find(struct episode *episode, const struct message *message, const struct exchange **twin)
{
    struct exchange *other_port = NULL;
    bool response = message->flags & FLAG_RESPONSE;

    *twin = NULL;
    for (struct exchange *exchange = episode->exchanges + episode->count; exchange-- > episode->exchanges;) {
        if (*twin ? exchange->name_at != (*twin)->name_at
                  : !name_equal(episode_name(episode, exchange), message->qname))
            continue;
        *twin = exchange;
        if (exchange->id != message->id || exchange->type != message->qtype ||
            (!response && message->time - exchange->asked > RETRANSMISSION_TIME))
            continue;
        if (exchange->port == message_client_port(message))
            return exchange;
        if (exchange->result >= RESULT_SERVFAIL || exchange->flags & EXCHANGE_TRUNCATED || (message->id && !other_port))
            other_port = exchange;
    }
    /* Clients of DNS over HTTPS and QUIC give every query the id 0. */
    return message->id || response ? other_port : NULL;
}

struct exchange *episode_append(struct episode_pool *pool, struct episode **episode, const struct message *message,
                                const struct exchange *twin)
{
    struct exchange *exchange = add_named(pool, episode, message->qname, twin ? twin->name_at : 0);

    exchange->start = exchange->asked = message->time;
    exchange->server = *message_server(message);
    exchange->id = message->id;
    exchange->port = message_client_port(message);
    exchange->type = message->qtype;
    exchange->flags = (uint8_t)(message->marks & MESSAGE_EDNS ? EXCHANGE_EDNS : 0);
    exchange->result = RESULT_SILENCE;
    exchange->zone_labels = exchange->wildcard_labels = LABELS_UNKNOWN;
    return exchange;
}

static enum result result_of(const struct message *message)
{
    switch (message->flags & FLAG_RCODE) {
    case RCODE_NOERROR:
        if (message->marks & MESSAGE_DATA)
            return RESULT_DATA;
        if (message->flags & FLAG_TRUNCATED)
            return RESULT_SILENCE;
        if (message->marks & MESSAGE_REFERRAL)
            return RESULT_REFUSED;
        return message->marks & MESSAGE_NXNAME ? RESULT_NXDOMAIN : RESULT_NODATA;
    case RCODE_NXDOMAIN:
        return RESULT_NXDOMAIN;
    case RCODE_SERVFAIL:
        return RESULT_SERVFAIL;
    default:
        return RESULT_REFUSED;
    }
}

static uint8_t marks_of(const struct message *message)
{
    return (uint8_t)((message->flags & FLAG_AUTHORITATIVE ? STEP_AUTHORITATIVE : 0) |
                     (address_is_private(&message->answer) ? STEP_PRIVATE : 0) |
                     (message->marks & MESSAGE_ALIAS ? STEP_ALIAS : 0) |
                     (message->marks & MESSAGE_AUTOPATH ? STEP_AUTOPATH : 0) |
                     (message->marks & MESSAGE_INTERRUPTED ? STEP_INTERRUPTED : 0) |
                     (message->marks & MESSAGE_BLOCKED ? STEP_BLOCKED : 0) |
                     (message->flags & FLAG_RECURSION_AVAILABLE ? 0 : STEP_NO_RECURSION));
}

void exchange_record(struct exchange *exchange, const struct message *message)
{
    exchange->port = message_client_port(message);
    if (!(message->flags & FLAG_RESPONSE)) {
        exchange->asked = message->time;
        exchange->queries = (uint16_t)MIN_OF(exchange->queries + 1, UINT16_MAX);
        return;
    }

    enum result result = result_of(message);
    exchange->answered = message->time;
    exchange->flags = (uint8_t)((exchange->flags & ~EXCHANGE_TRUNCATED) | EXCHANGE_ANSWERED |
                                (message->flags & FLAG_TRUNCATED ? EXCHANGE_TRUNCATED : 0) |
                                (message->ancount >= LARGE_ANSWER ? EXCHANGE_LARGE : 0));
    /* Of the answers from several servers, a client takes one that it can use. */
    if (result >= RESULT_SERVFAIL && result > exchange->result)
        return;
    exchange->result = (uint8_t)result;
    exchange->marks = marks_of(message);
    exchange->zone_labels = message->zone_labels;
    exchange->wildcard_labels = message->wildcard_labels;
    exchange->answer = message->answer;
    exchange->server = message->source;
}

void episode_compact(struct episode_pool *pool, struct episode **episode)
{
    struct episode *old = *episode, *kept = episode_create(pool);
    uint16_t old_name_at[EPISODE_MAX_EXCHANGES];
    size_t count = 0;

    for (const struct exchange *from = old->exchanges; from < old->exchanges + old->count; from++) {
        uint16_t name_at = 0;

        if (from->flags & EXCHANGE_DONE)
            continue;
        for (size_t i = count; i-- && !name_at;)
            name_at = old_name_at[i] == from->name_at ? kept->exchanges[i].name_at : 0;
        old_name_at[count++] = from->name_at;

        struct exchange *to = add_named(pool, &kept, episode_name(old, from), name_at);
        name_at = to->name_at;
        *to = *from;
        to->name_at = name_at;
    }
    kept->client = old->client;
    episode_release(pool, old);
    *episode = kept;
}
