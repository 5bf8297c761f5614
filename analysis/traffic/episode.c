#include "analysis/traffic/episode.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"

enum { LARGEST = EPISODE_SMALLEST << (EPISODE_SIZES - 1) };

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
        memory_prefetch_to_write(*list, EPISODE_SMALLEST);
    } else {
        block = memory_aligned(size);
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
           used_size(episode) + sizeof *episode->exchanges + padded_size(NAME_MAX_SIZE) > LARGEST;
}

__attribute__((noinline)) static void grow(struct episode_pool *pool, struct episode **episode, size_t least)
{
    struct episode *old = *episode;
    size_t size = old->size;

    while (least > size)
        size *= 2;

    struct episode *grown = take_block(pool, size);
    memcpy(grown, old, used_size(old) - old->names_size);
    memcpy((char *)grown + size - old->names_size, (char *)old + old->size - old->names_size, old->names_size);
    grown->size = (uint16_t)size;
    episode_release(pool, old);
    *episode = grown;
}

/* Adds an exchange with only its name filled in. The name is padded. */
static inline struct exchange *add_named(struct episode_pool *pool, struct episode **where, struct name name,
                                         uint16_t name_at)
{
    size_t size = name_at ? 0 : padded_size(name.size), least = used_size(*where) + sizeof(struct exchange) + size;

    if (least > (*where)->size)
        grow(pool, where, least);

    struct episode *episode = *where;
    struct exchange *exchange = &episode->exchanges[episode->count++];
    if (!name_at) {
        uint8_t *to = (uint8_t *)episode + episode->size - episode->names_size - size;

        name_at = episode->names_size = (uint16_t)(episode->names_size + size);
        memcpy(to, name.wire, NAME_BLOCK);
        if (size > NAME_BLOCK)
            memcpy(to, name.wire, size);
    }
    exchange->name_at = name_at;
    exchange->name_size = (uint8_t)name.size;
    return exchange;
}

static inline bool has_name(const struct episode *episode, const struct exchange *exchange, const struct event *event)
{
    const uint8_t *own = episode_name(episode, exchange).wire;

    return exchange->name_size == event->name_size &&
           name_equal((struct name){own, NAME_BLOCK}, (struct name){event->name, NAME_BLOCK}) &&
           (event->name_size <= NAME_BLOCK || !memcmp(own, event->name, event->name_size));
}

/* A library keeps the id when it asks again, also from another port, of another server or over TCP. */
struct exchange *episode_find(struct episode *episode, const struct event *event, const struct exchange **twin)
{
    struct exchange *other_port = NULL;
    bool response = !(event->flags & EVENT_QUERY);
    uint16_t name_at = 0;

    *twin = NULL;
    for (struct exchange *exchange = episode->exchanges + episode->count; exchange-- > episode->exchanges;) {
        if (name_at ? exchange->name_at != name_at : !has_name(episode, exchange, event))
            continue;
        *twin = exchange;
        name_at = exchange->name_at;
        if (exchange->id != event->id || exchange->type != event->type ||
            (!response && event->time - exchange->asked > RETRANSMISSION_TIME))
            continue;
        if (exchange->port == event->port)
            return exchange;
        if (exchange->result >= RESULT_SERVFAIL || exchange->flags & EXCHANGE_TRUNCATED || (event->id && !other_port))
            other_port = exchange;
    }
    /* Clients of DNS over HTTPS and QUIC give every query the id 0. */
    return event->id || response ? other_port : NULL;
}

struct exchange *episode_append(struct episode_pool *pool, struct episode **episode, const struct event *event,
                                const struct exchange *twin)
{
    struct exchange *exchange = add_named(pool, episode, event_name(event), twin ? twin->name_at : 0);

    exchange->start = exchange->asked = event->time;
    exchange->answered = 0;
    exchange->server = event->server;
    exchange->answer = (struct address){{0}};
    exchange->id = event->id;
    exchange->port = event->port;
    exchange->type = event->type;
    exchange->queries = 0;
    exchange->flags = event->flags & EVENT_EDNS;
    exchange->result = RESULT_SILENCE;
    exchange->marks = 0;
    exchange->zone_labels = exchange->wildcard_labels = LABELS_UNKNOWN;
    return exchange;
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
    episode_release(pool, old);
    *episode = kept;
}
