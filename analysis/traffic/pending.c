#include "analysis/traffic/pending.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory.h"

enum { LARGEST = PENDING_SMALLEST << (PENDING_SIZES - 1) };

static struct pending_exchanges **free_list(struct pending_pool *pool, size_t size)
{
    return &pool->free[__builtin_ctzl(size / PENDING_SMALLEST)];
}

static struct pending_exchanges *take_block(struct pending_pool *pool, size_t size)
{
    struct pending_exchanges **list = free_list(pool, size), *block = *list;

    if (block) {
        *list = block->next_free;
        pool->bytes_free -= size;
        memory_prefetch_to_write(*list, PENDING_SMALLEST);
    } else {
        block = memory_aligned(size);
    }
    pool->bytes_used += size;
    *block = (struct pending_exchanges){.size = (uint16_t)size};
    return block;
}

struct pending_exchanges *pending_create(struct pending_pool *pool)
{
    return take_block(pool, PENDING_SMALLEST);
}

void pending_release(struct pending_pool *pool, struct pending_exchanges *pending)
{
    struct pending_exchanges **list = free_list(pool, pending->size);

    pool->bytes_used -= pending->size;
    pool->bytes_free += pending->size;
    pending->next_free = *list;
    *list = pending;
}

void pending_pool_drain(struct pending_pool *pool)
{
    for (size_t i = 0; i < PENDING_SIZES; i++) {
        while (pool->free[i]) {
            struct pending_exchanges *block = pool->free[i];

            pool->free[i] = block->next_free;
            free(block);
        }
    }
    pool->bytes_free = 0;
}

static size_t used_size(const struct pending_exchanges *pending)
{
    return sizeof *pending + pending->count * sizeof *pending->exchanges + pending->names_size;
}

bool pending_is_full(const struct pending_exchanges *pending)
{
    return pending->count == PENDING_MAX_EXCHANGES ||
           used_size(pending) + sizeof *pending->exchanges + padded_size(NAME_MAX_SIZE) > LARGEST;
}

__attribute__((noinline)) static void grow(struct pending_pool *pool, struct pending_exchanges **pending, size_t least)
{
    struct pending_exchanges *old = *pending;
    size_t size = old->size;

    while (least > size)
        size *= 2;

    struct pending_exchanges *grown = take_block(pool, size);
    memcpy(grown, old, used_size(old) - old->names_size);
    memcpy((char *)grown + size - old->names_size, (char *)old + old->size - old->names_size, old->names_size);
    grown->size = (uint16_t)size;
    pending_release(pool, old);
    *pending = grown;
}

/* Adds an exchange with only its name filled in. The name is padded. */
static inline struct exchange *add_named(struct pending_pool *pool, struct pending_exchanges **where, struct name name,
                                         uint16_t name_at)
{
    size_t size = name_at ? 0 : padded_size(name.size), least = used_size(*where) + sizeof(struct exchange) + size;

    assert(least <= LARGEST && (*where)->count < PENDING_MAX_EXCHANGES);
    if (least > (*where)->size)
        grow(pool, where, least);

    struct pending_exchanges *pending = *where;
    struct exchange *exchange = &pending->exchanges[pending->count++];
    if (!name_at) {
        uint8_t *to = (uint8_t *)pending + pending->size - pending->names_size - size;

        name_at = pending->names_size = (uint16_t)(pending->names_size + size);
        memcpy(to, name.wire, NAME_BLOCK);
        if (size > NAME_BLOCK)
            memcpy(to, name.wire, size);
    }
    exchange->name_at = name_at;
    exchange->name_size = (uint8_t)name.size;
    return exchange;
}

static inline bool has_name(const struct pending_exchanges *pending, const struct exchange *exchange,
                            const struct event *event)
{
    const uint8_t *own = pending_name(pending, exchange).wire;

    return exchange->name_size == event->name_size &&
           name_equal((struct name){own, NAME_BLOCK}, (struct name){event->name, NAME_BLOCK}) &&
           (event->name_size <= NAME_BLOCK || !memcmp(own, event->name, event->name_size));
}

/*
 * Where a log has neither id nor port, responses come in turn. A question is the same as before while that is open, or
 * if it comes at once after a response without records, which may have been lost or truncated.
 */
__attribute__((noinline)) static struct exchange *find_unnumbered(struct pending_exchanges *pending,
                                                                  const struct event *event, uint16_t name_at)
{
    struct exchange *latest = NULL, *end = pending->exchanges + pending->count;
    bool response = !(event->flags & EVENT_QUERY), emptied = false;

    for (struct exchange *exchange = pending->exchanges; exchange < end; exchange++) {
        if (exchange->name_at != name_at) {
            emptied = false;
            continue;
        }
        if (exchange->result == RESULT_NODATA || exchange->result == RESULT_NXDOMAIN)
            emptied |= exchange->type == event->type || exchange->type == TYPE_A;
        if (exchange->type != event->type)
            continue;
        latest = exchange;
        if (response && exchange->result == RESULT_SILENCE)
            return exchange;
    }
    if (response || !latest)
        return latest;
    if (latest->result == RESULT_SILENCE)
        return event->time - latest->asked <= LONGEST_SILENCE ? latest : NULL;
    return emptied && event->time - latest->answered <= LEAST_WINDOW ? latest : NULL;
}

/* A library keeps the id when it asks again, also from another port, of another server or over TCP. */
struct exchange *pending_find(struct pending_exchanges *pending, const struct event *event,
                              const struct exchange **twin)
{
    struct exchange *other_port = NULL;
    bool response = !(event->flags & EVENT_QUERY);
    uint16_t name_at = 0;

    *twin = NULL;
    for (struct exchange *exchange = pending->exchanges + pending->count; exchange-- > pending->exchanges;) {
        if (name_at ? exchange->name_at != name_at : !has_name(pending, exchange, event))
            continue;
        *twin = exchange;
        name_at = exchange->name_at;
        if (exchange->id != event->id || exchange->type != event->type ||
            (!response && event->time - exchange->asked > LONGEST_SILENCE))
            continue;
        if (exchange->port == event->port)
            return event->port || event->id ? exchange : find_unnumbered(pending, event, name_at);
        if (event->flags & EVENT_AGAIN && !response &&
            event->time - exchange->asked <= FIRST_WINDOW + clock_error(event->flags))
            return exchange;
        if (exchange->result >= RESULT_SERVFAIL || exchange->flags & EXCHANGE_TRUNCATED || (event->id && !other_port))
            other_port = exchange;
    }
    /* Clients of DNS over HTTPS and QUIC give every query the id 0. */
    return event->id || response ? other_port : NULL;
}

struct exchange *pending_append(struct pending_pool *pool, struct pending_exchanges **pending,
                                const struct event *event, const struct exchange *twin)
{
    struct exchange *exchange = add_named(pool, pending, event_name(event), twin ? twin->name_at : 0);

    (*pending)->clock |= event->flags & (EVENT_IN_ORDER | EVENT_COARSE);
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

void pending_compact(struct pending_pool *pool, struct pending_exchanges **pending)
{
    struct pending_exchanges *old = *pending, *kept = pending_create(pool);
    uint16_t old_name_at[PENDING_MAX_EXCHANGES];
    size_t count = 0;

    kept->clock = old->clock;
    kept->recalled = old->recalled;
    for (const struct exchange *from = old->exchanges; from < old->exchanges + old->count; from++) {
        uint16_t name_at = 0;

        if (from->flags & EXCHANGE_DONE)
            continue;
        for (size_t i = count; i-- && !name_at;)
            name_at = old_name_at[i] == from->name_at ? kept->exchanges[i].name_at : 0;
        old_name_at[count++] = from->name_at;

        struct exchange *to = add_named(pool, &kept, pending_name(old, from), name_at);
        name_at = to->name_at;
        *to = *from;
        to->name_at = name_at;
    }
    pending_release(pool, old);
    *pending = kept;
}
