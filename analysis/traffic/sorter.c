#include "analysis/traffic/sorter.h"

#include <stdatomic.h>

#include "analysis/traffic/sides.h"
#include "base/index.h"
#include "base/random.h"

enum { LARGE_ANSWER = 24, HALF_BLOCK = NAME_BLOCK / 2 };

typedef uint8_t half_block __attribute__((vector_size(HALF_BLOCK)));

struct sorter {
    uint64_t keys[4];
    bool keep_responses;
    _Atomic(struct resolvers *) new_resolvers;
    struct sides sides;
};

void tray_empty(struct tray *tray)
{
    tray->counts = (struct message_counts){0};
    for (size_t i = 0; i < SHARDS; i++)
        tray->shards[i].count = 0;
    tray->asides = NULL;
    tray->last_aside = &tray->asides;
    tray->pages_used = tray->bytes_used = 0;
}

struct sorter *sorter_create(const struct site *site, bool keep_responses)
{
    struct sorter *sorter = memory_alloc(1, sizeof *sorter);

    for (size_t i = 0; i < COUNT_OF(sorter->keys); i++)
        sorter->keys[i] = random_u64();
    sorter->keep_responses = keep_responses;
    sorter_set_site(sorter, site);
    return sorter;
}

void sorter_destroy(struct sorter *sorter)
{
    free(sorter->new_resolvers);
    free(sorter->sides.resolvers);
    free(sorter);
}

void sorter_set_site(struct sorter *sorter, const struct site *site)
{
    struct resolvers *resolvers = memory_alloc(1, sizeof *resolvers + site->resolvers.count * sizeof *resolvers->at);

    VECTOR_EACH (resolver, &site->resolvers)
        resolvers->at[resolvers->count++] = resolver->address;
    free(atomic_exchange(&sorter->new_resolvers, resolvers));
}

static uint64_t hash_client(const struct sorter *sorter, const struct address *client)
{
    uint64_t half[2];

    memcpy(half, client, sizeof half);
    return hash_pair(half[0] ^ sorter->keys[0], half[1] ^ sorter->keys[1]);
}

uint32_t sorter_client_hash(const struct sorter *sorter, const struct address *client)
{
    return (uint32_t)hash_client(sorter, client);
}

size_t sorter_shard_of(const struct address *client)
{
    return (size_t)((uint64_t)address_mix(client) * SHARDS >> 32);
}

/* The half block at offset `at` of a name buffer, with zeros from offset `end` on. */
static half_block load_until(const uint8_t *name, size_t at, size_t end)
{
    static const half_block offsets = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    half_block bytes;

    memcpy(&bytes, name + at, sizeof bytes);
    return bytes & (half_block)(offsets + (uint8_t)at < (uint8_t)end);
}

static void pad_block(uint8_t *to, struct name name, size_t at)
{
    half_block first = load_until(name.wire, at, name.size), second = load_until(name.wire, at + HALF_BLOCK, name.size);

    memcpy(to + at, &first, sizeof first);
    memcpy(to + at + HALF_BLOCK, &second, sizeof second);
}

static uint64_t hash_label(const struct sorter *sorter, uint64_t client_hash, struct name name)
{
    struct name label = name_first_label(name);
    half_block bytes = load_until(name.wire, 0, label.size);
    uint64_t half[2];

    if (label.size > sizeof bytes)
        return XXH3_64bits_withSeed(label.wire, label.size, client_hash);
    memcpy(half, &bytes, sizeof half);
    return hash_pair(half[0] ^ sorter->keys[2], half[1] ^ sorter->keys[3]) + client_hash;
}

static void *take_bytes(struct tray *tray, size_t size)
{
    uint8_t *bytes = tray->bytes + tray->bytes_used;

    tray->bytes_used += (size + 7) / 8 * 8;
    return bytes;
}

static struct event *take_event(struct tray *tray, struct events *events)
{
    if (events->count % PAGE_EVENTS == 0) {
        struct event *page = events->pages[events->count / PAGE_EVENTS] = &tray->pool[tray->pages_used++ * PAGE_EVENTS];

        memory_prefetch_to_write(page, sizeof *page);
    }

    struct event *event = events_at(events, events->count++);
    /* Another thread read these lines last, and they are slow to come back. */
    memory_prefetch_to_write(event + 1, sizeof *event);
    return event;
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
                     (message->marks & MESSAGE_ALIAS ? STEP_ALIAS : 0) |
                     (message->marks & MESSAGE_AUTOPATH ? STEP_AUTOPATH : 0) |
                     (message->marks & MESSAGE_INTERRUPTED ? STEP_INTERRUPTED : 0) |
                     (message->marks & MESSAGE_BLOCKED ? STEP_BLOCKED : 0) |
                     (message->flags & FLAG_RECURSION_AVAILABLE ? 0 : STEP_NO_RECURSION));
}

static void describe_response(struct event *event, const struct message *message)
{
    event->flags |= (uint8_t)(EVENT_RESPONSE | (message->flags & FLAG_TRUNCATED ? EVENT_TRUNCATED : 0) |
                              (message->ancount >= LARGE_ANSWER ? EVENT_LARGE : 0));
    event->alias = message->alias;
    event->result = (uint8_t)result_of(message);
    event->marks = marks_of(message);
    event->zone_labels = message->zone_labels;
    event->wildcard_labels = message->wildcard_labels;
    event->answer = message->answer;
}

static struct event *add_event(const struct sorter *sorter, struct tray *tray, const struct message *message,
                               const struct ends *ends)
{
    uint64_t client_hash = hash_client(sorter, ends->client), key = hash_label(sorter, client_hash, message->qname);
    struct name qname = message->qname;
    struct event *event = take_event(tray, &tray->shards[sorter_shard_of(ends->client)]);
    uint8_t *name = qname.size <= NAME_BLOCK ? event->short_name : take_bytes(tray, padded_size(qname.size));

    pad_block(name, qname, 0);
    for (size_t at = NAME_BLOCK; at < qname.size; at += NAME_BLOCK)
        pad_block(name, qname, at);
    event->name = name;
    event->name_size = (uint8_t)qname.size;
    event->time = message->time;
    event->key = key;
    event->client_hash = (uint32_t)client_hash;
    event->id = message->id;
    event->port = ends->client_port;
    event->type = message->qtype;
    event->flags = (uint8_t)(message->marks & MESSAGE_EDNS ? EVENT_EDNS : 0);
    event->client = *ends->client;
    event->server = *ends->server;
    return event;
}

__attribute__((noinline)) static void set_aside(struct tray *tray, const struct message *message, bool upstream)
{
    struct aside *aside = take_bytes(tray, sizeof *aside);
    struct message *copy = &aside->message;

    *aside = (struct aside){NULL, upstream, *message};
    copy->qname.wire = memcpy(take_bytes(tray, copy->qname.size), copy->qname.wire, copy->qname.size);
    copy->wire = upstream ? NULL : memcpy(take_bytes(tray, copy->wire_size), copy->wire, copy->wire_size);
    *tray->last_aside = aside;
    tray->last_aside = &aside->next;
}

/* Updates, transfers and the like are messages, but no part of a lookup. */
static bool asks_for_a_name(const struct message *message)
{
    return (message->marks & (MESSAGE_QUESTION | MESSAGE_OTHER_CLASS)) == MESSAGE_QUESTION &&
           !(message->flags & FLAG_OPCODE) && message->qname.size &&
           (message->qtype < TYPE_TKEY || message->qtype > TYPE_AXFR);
}

static void sort_client(const struct sorter *sorter, struct tray *tray, const struct message *message,
                        const struct ends *ends)
{
    struct message_counts *counts = &tray->counts;
    struct event *event = asks_for_a_name(message) ? add_event(sorter, tray, message, ends) : NULL;

    if (!(message->flags & FLAG_RESPONSE)) {
        counts->client[0]++;
        counts->types[message->qtype < COUNTED_TYPES ? message->qtype : 0] += !!(message->marks & MESSAGE_QUESTION);
        return;
    }
    counts->client[1]++;
    counts->rcodes[message->flags & FLAG_RCODE]++;
    if (event)
        describe_response(event, message);
    if (event && sorter->keep_responses)
        set_aside(tray, message, false);
}

static void sort(struct sorter *sorter, struct tray *tray, const struct message *message)
{
    struct ends ends = ends_of(message);

    switch (sides_classify(&sorter->sides, message, &ends)) {
    case SIDE_CLIENT:
        sort_client(sorter, tray, message, &ends);
        break;
    case SIDE_UPSTREAM:
        tray->counts.upstream[(message->flags & FLAG_RESPONSE) != 0]++;
        if (asks_for_a_name(message))
            set_aside(tray, message, true);
        break;
    case SIDE_PROBE:
        tray->counts.probes++;
        break;
    }
}

bool sorter_add(struct sorter *sorter, struct tray *tray, const struct message *message)
{
    size_t most = sizeof(struct aside) + 2 * sizeof(struct name_buffer) + message->wire_size + 8;

    if (tray->counts.all == MOST_EVENTS || tray->bytes_used + most > TRAY_BYTES)
        return false;
    if (atomic_load_explicit(&sorter->new_resolvers, memory_order_relaxed)) {
        free(sorter->sides.resolvers);
        sorter->sides.resolvers = atomic_exchange(&sorter->new_resolvers, NULL);
    }
    tray->counts.all++;
    if (message->marks & MESSAGE_DUPLICATE)
        tray->counts.duplicates++;
    else
        sort(sorter, tray, message);
    return true;
}
