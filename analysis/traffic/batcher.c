#include "analysis/traffic/batcher.h"

#include <stdatomic.h>

#include "analysis/traffic/loops.h"
#include "base/clock.h"
#include "base/index.h"
#include "base/random.h"

enum { LARGE_ANSWER = 24, HALF_BLOCK = NAME_BLOCK / 2, WAITING_PLACES = 4096 };

/*
 * A log has no zones or addresses to vouch for a suffix, so its clients' lists are learned from each other's. Trackers
 * share those between batches, and so a log begins with small ones.
 */
enum { EARLY_EVENTS = 1 << 16, EARLY_BATCH = 256 };

/* A later response gets an event of its own, so that it can move its tracker's clock. */
#define LONGEST_DELAY (100 * MILLISECOND)

typedef uint8_t half_block __attribute__((vector_size(HALF_BLOCK)));

struct batcher {
    uint64_t keys[4];
    bool keep_responses;
    size_t logged_events;
    _Atomic(struct resolvers *) new_resolvers;
    struct sides sides;
    struct loops loops;
    uint16_t waiting[WAITING_PLACES]; /* a cache: the event of a query, plus one */
};

void event_batch_empty(struct event_batch *batch)
{
    batch->counts = (struct message_counts){0};
    for (size_t i = 0; i < SHARDS; i++)
        batch->shards[i].count = 0;
    batch->kept = NULL;
    batch->last_kept = &batch->kept;
    batch->events_used = batch->bytes_used = 0;
    batch->room = MOST_EVENTS;
}

struct batcher *batcher_create(const struct site *site, bool keep_responses)
{
    struct batcher *batcher = memory_alloc(1, sizeof *batcher);

    for (size_t i = 0; i < COUNT_OF(batcher->keys); i++)
        batcher->keys[i] = random_u64();
    batcher->keep_responses = keep_responses;
    batcher_set_site(batcher, site);
    return batcher;
}

void batcher_destroy(struct batcher *batcher)
{
    free(batcher->new_resolvers);
    free(batcher->sides.resolvers);
    free(batcher);
}

void batcher_set_site(struct batcher *batcher, const struct site *site)
{
    struct resolvers *resolvers = memory_alloc(1, sizeof *resolvers + site->resolvers.count * sizeof *resolvers->at);

    VECTOR_EACH (resolver, &site->resolvers)
        resolvers->at[resolvers->count++] = resolver->address;
    free(atomic_exchange(&batcher->new_resolvers, resolvers));
}

static uint64_t hash_client(const struct batcher *batcher, const struct address *client)
{
    return hash_pair(address_half(client, 0) ^ batcher->keys[0], address_half(client, 1) ^ batcher->keys[1]);
}

uint32_t batcher_client_hash(const struct batcher *batcher, const struct address *client)
{
    return (uint32_t)hash_client(batcher, client);
}

static size_t shard_of(uint32_t client_mix)
{
    return (size_t)((uint64_t)client_mix * SHARDS >> 32);
}

size_t batcher_shard_of(const struct address *client)
{
    return shard_of(address_mix(client));
}

/* Half of the block at `block`, with zeros from its byte `end` on. `end` is at most NAME_BLOCK. */
static half_block load_until(const uint8_t *block, size_t half, size_t end)
{
    static const uint8_t masks[2 * NAME_BLOCK] = {[0 ... NAME_BLOCK - 1] = 0xff};
    half_block bytes, mask;

    memcpy(&bytes, block + half * HALF_BLOCK, sizeof bytes);
    memcpy(&mask, masks + half * HALF_BLOCK + NAME_BLOCK - end, sizeof mask);
    return bytes & mask;
}

static void pad_block(uint8_t *to, const uint8_t *from, size_t size)
{
    half_block first = load_until(from, 0, size), second = load_until(from, 1, size);

    memcpy(to, &first, sizeof first);
    memcpy(to + HALF_BLOCK, &second, sizeof second);
}

static uint64_t hash_label(const struct batcher *batcher, uint64_t client_hash, struct name name)
{
    size_t size = name.wire[0] + (size_t)1;
    uint64_t half[2];

    if (size > HALF_BLOCK)
        return XXH3_64bits_withSeed(name.wire, size, client_hash);

    half_block bytes = load_until(name.wire, 0, size);
    memcpy(half, &bytes, sizeof half);
    return hash_pair(half[0] ^ batcher->keys[2], half[1] ^ batcher->keys[3]) + client_hash;
}

static void *take_bytes(struct event_batch *batch, size_t size)
{
    uint8_t *bytes = batch->bytes + batch->bytes_used;

    batch->bytes_used += (size + 7) / 8 * 8;
    return bytes;
}

static void add_turn(struct event_batch *batch, const struct ends *ends, size_t turn)
{
    struct turns *turns = &batch->shards[shard_of(ends->client_mix)];

    turns->at[turns->count++] = (uint16_t)turn;
}

static enum result result_of(const struct message *message)
{
    switch (message->flags & FLAG_RCODE) {
    case RCODE_NOERROR:
        if (message->marks & MESSAGE_DATA)
            return RESULT_DATA;
        if (message_has_data(message))
            return message->lacks & LACKS_COUNT ? RESULT_NOERROR : RESULT_DATA;
        if (message->lacks & LACKS_RCODE)
            return RESULT_UNKNOWN;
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
                     (shows_recursion(message) || message->lacks & LACKS_RCODE ? 0 : STEP_NO_RECURSION));
}

static void describe_response(struct event *event, const struct message *message)
{
    event->flags |= (uint8_t)(EVENT_RESPONSE | (message->flags & FLAG_TRUNCATED ? EVENT_TRUNCATED : 0) |
                              (message->ancount >= LARGE_ANSWER ? EVENT_LARGE : 0) |
                              (message->lacks & LACKS_FINE_CLOCK ? EVENT_COARSE : 0));
    event->delay = (uint32_t)(message->time - event->time);
    event->alias = message->alias;
    event->result = (uint8_t)result_of(message);
    event->marks = marks_of(message);
    event->zone_labels = message->zone_labels;
    event->wildcard_labels = message->wildcard_labels;
    event->answer = message->answer;
}

__attribute__((noinline)) static void describe_logged(struct batcher *batcher, struct event_batch *batch,
                                                      struct event *event, const struct message *message)
{
    unsigned flags = (message->marks & MESSAGE_IN_ORDER ? EVENT_IN_ORDER : 0) |
                     (message->lacks & LACKS_FINE_CLOCK ? EVENT_COARSE : 0) |
                     (message->lacks & LACKS_ID && message->marks & MESSAGE_STREAM ? EVENT_AGAIN : 0);

    event->flags |= (uint8_t)flags;
    event->result = message->lacks & LACKS_RCODE ? RESULT_UNKNOWN : RESULT_SILENCE;
    event->marks = message->flags & FLAG_RECURSION_DESIRED ? 0 : STEP_NO_RECURSION;
    batch->room = batcher->logged_events++ < EARLY_EVENTS ? EARLY_BATCH : MOST_EVENTS;
}

static const uint8_t *copy_name(struct event_batch *batch, struct event *event, struct name name)
{
    if (name.size <= NAME_BLOCK) {
        pad_block(event->short_name, name.wire, name.size);
        return event->short_name;
    }

    uint8_t *copy = take_bytes(batch, padded_size(name.size));
    for (size_t at = 0; at < name.size; at += NAME_BLOCK)
        pad_block(copy + at, name.wire + at, MIN_OF(name.size - at, NAME_BLOCK));
    return copy;
}

static struct event *add_event(struct batcher *batcher, struct event_batch *batch, const struct message *message,
                               const struct ends *ends)
{
    uint64_t client_hash = hash_client(batcher, ends->client);
    struct event *event = &batch->pool[batch->events_used];

    /* Another thread read these lines last, and they are slow to come back. */
    memory_prefetch_to_write((const void *)((uintptr_t)event + 8 * sizeof *event), sizeof *event);
    add_turn(batch, ends, batch->events_used++);
    event->key = hash_label(batcher, client_hash, message->qname);
    event->client_hash = (uint32_t)client_hash;
    event->name = copy_name(batch, event, message->qname);
    event->name_size = (uint8_t)message->qname.size;
    event->time = message->time;
    event->id = message->id;
    event->port = ends->client_port;
    event->type = message->qtype;
    event->flags = (uint8_t)(message->marks & MESSAGE_EDNS ? EVENT_EDNS : 0);
    event->result = RESULT_SILENCE;
    if (message->lacks | (message->marks & MESSAGE_IN_ORDER))
        describe_logged(batcher, batch, event, message);
    event->client = *ends->client;
    event->server = *ends->server;
    return event;
}

/* Not by the port: an exchange may use several, and none of its messages may get ahead of another. */
static uint16_t *waiting_place(struct batcher *batcher, const struct message *message, const struct ends *ends)
{
    return &batcher->waiting[(ends->client_mix ^ message->id) % WAITING_PLACES];
}

static void add_query(struct batcher *batcher, struct event_batch *batch, const struct message *message,
                      const struct ends *ends)
{
    add_event(batcher, batch, message, ends)->flags |= EVENT_QUERY;
    *waiting_place(batcher, message, ends) = (uint16_t)batch->events_used;
}

static bool awaits(const struct event *event, const struct message *response, const struct ends *ends)
{
    return (event->flags & (EVENT_QUERY | EVENT_RESPONSE)) == EVENT_QUERY && event->id == response->id &&
           event->port == ends->client_port && event->type == response->qtype &&
           (uint64_t)(response->time - event->time) <= LONGEST_DELAY && address_equal(&event->client, ends->client) &&
           address_equal(&event->server, ends->server) && name_equal(event_name(event), response->qname);
}

/* Most responses come while their query is still in the batch, and then share its event. */
static void add_response(struct batcher *batcher, struct event_batch *batch, const struct message *message,
                         const struct ends *ends)
{
    uint16_t *place = waiting_place(batcher, message, ends);
    size_t number = *place - (size_t)1;

    *place = 0; /* so that no later response gets ahead of this one */
    if (number >= batch->events_used || !awaits(&batch->pool[number], message, ends))
        number = (size_t)(add_event(batcher, batch, message, ends) - batch->pool);
    else if (message->alias)
        add_turn(batch, ends, number + ALIAS_TURN);
    describe_response(&batch->pool[number], message);
}

__attribute__((noinline)) static struct message *keep_message(struct event_batch *batch, const struct message *message,
                                                              enum kept_kind kind)
{
    struct kept_message *kept = take_bytes(batch, sizeof *kept);
    struct message *copy = &kept->message;

    *kept = (struct kept_message){NULL, kind, *message};
    copy->qname.wire = memcpy(take_bytes(batch, copy->qname.size), copy->qname.wire, copy->qname.size);
    copy->wire_size = kind == KEPT_RESPONSE || kind == KEPT_UPDATE ? copy->wire_size : 0;
    copy->wire = copy->wire_size ? memcpy(take_bytes(batch, copy->wire_size), copy->wire, copy->wire_size) : NULL;
    *batch->last_kept = kept;
    batch->last_kept = &kept->next;
    return copy;
}

/* Updates, transfers and the like are messages, but no part of a lookup. */
static bool asks_for_a_name(const struct message *message)
{
    return (message->marks & (MESSAGE_QUESTION | MESSAGE_OTHER_CLASS)) == MESSAGE_QUESTION &&
           !(message->flags & FLAG_OPCODE) && message->qname.size &&
           (message->qtype < TYPE_TKEY || message->qtype > TYPE_AXFR);
}

static bool keep_return(struct batcher *batcher, struct event_batch *batch, const struct message *message,
                        const struct ends *ends)
{
    if (message->flags & FLAG_RESPONSE || !loops_is_return(&batcher->loops, message, ends))
        return false;
    keep_message(batch, message, KEPT_RETURN)->source = *sides_blame(&batcher->sides, ends);
    return true;
}

static void sort_client(struct batcher *batcher, struct event_batch *batch, const struct message *message,
                        const struct ends *ends)
{
    struct message_counts *counts = &batch->counts;

    if (!(message->flags & FLAG_RESPONSE)) {
        counts->client[0]++;
        counts->types[message->qtype < COUNTED_TYPES ? message->qtype : 0] += !!(message->marks & MESSAGE_QUESTION);
        if (asks_for_a_name(message)) {
            add_query(batcher, batch, message, ends);
            keep_return(batcher, batch, message, ends);
        } else if ((message->flags & FLAG_OPCODE) == OPCODE_UPDATE && message->qname.size) {
            keep_message(batch, message, KEPT_UPDATE);
        }
        return;
    }
    counts->client[1]++;
    counts->rcodes[message->flags & FLAG_RCODE] += !(message->lacks & LACKS_RCODE);
    if (!asks_for_a_name(message))
        return;
    add_response(batcher, batch, message, ends);
    if (batcher->keep_responses || (message->qtype == TYPE_PTR && message->marks & MESSAGE_DATA))
        keep_message(batch, message, KEPT_RESPONSE);
}

static void sort_upstream(struct batcher *batcher, struct event_batch *batch, const struct message *message,
                          const struct ends *ends)
{
    batch->counts.upstream[(message->flags & FLAG_RESPONSE) != 0]++;
    if (!asks_for_a_name(message))
        return;
    keep_message(batch, message, KEPT_UPSTREAM);
    if (!keep_return(batcher, batch, message, ends))
        loops_note(&batcher->loops, message, ends);
}

static void sort(struct batcher *batcher, struct event_batch *batch, const struct message *message)
{
    struct ends ends = ends_of(message);

    switch (sides_classify(&batcher->sides, message, &ends)) {
    case SIDE_CLIENT:
        sort_client(batcher, batch, message, &ends);
        break;
    case SIDE_UPSTREAM:
        sort_upstream(batcher, batch, message, &ends);
        break;
    case SIDE_PROBE:
        batch->counts.probes++;
        break;
    }
}

bool batcher_add(struct batcher *batcher, struct event_batch *batch, const struct message *message)
{
    size_t most = 2 * (sizeof(struct kept_message) + sizeof(struct name_buffer)) + message->wire_size + 8;

    if (batch->counts.all >= batch->room || batch->bytes_used + most > BATCH_BYTES)
        return false;
    if (atomic_load_explicit(&batcher->new_resolvers, memory_order_relaxed)) {
        free(batcher->sides.resolvers);
        batcher->sides.resolvers = atomic_exchange(&batcher->new_resolvers, NULL);
    }
    batch->counts.all++;
    if (message->marks & MESSAGE_DUPLICATE)
        batch->counts.duplicates++;
    else
        sort(batcher, batch, message);
    return true;
}
