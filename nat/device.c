#include "nat/device.h"

#include "nat/alg.h"
#include "nat/conversation.h"
#include "nat/encode.h"
#include "nat/ports.h"

/* A generation bounds the memory of unanswered queries. The datagram is the largest that IPv4 can carry. */
enum { GENERATION_SIZE = 1 << 18, MAX_DATAGRAM = 65507 };

struct pending {
    struct alg_exchange exchange;
    uint16_t udp_size; /* what the client takes; 0 if its query was not seen */
};

/* Exchanges under the key that their replies will have. When the newer generation is full, the older is forgotten. */
struct generation {
    struct interner keys;
    VECTOR(struct pending) pending;
    struct arena questions;
};

struct device {
    const struct nat_map *map;
    struct bindings *bindings;
    struct port_table ports;
    struct generation newer, older;
    device_send_fn *send;
    void *context;
    struct device_counts counts;
    struct payload payload;
    struct encoded encoded;
};

struct device *device_create(const struct nat_map *map, const struct binding_limits *limits, device_send_fn *send,
                             void *context)
{
    struct device *device = memory_alloc(1, sizeof *device);

    device->map = map;
    device->bindings = bindings_create(map, limits);
    device->send = send;
    device->context = context;
    return device;
}

static void generation_free(struct generation *generation)
{
    interner_free(&generation->keys);
    VECTOR_FREE(&generation->pending);
    arena_free(&generation->questions);
}

void device_destroy(struct device *device)
{
    bindings_destroy(device->bindings);
    ports_free(&device->ports);
    generation_free(&device->newer);
    generation_free(&device->older);
    payload_free(&device->payload);
    free(device);
}

const struct device_counts *device_counts(const struct device *device)
{
    return &device->counts;
}

static void remember(struct device *device, const struct message *message, struct pending pending)
{
    struct conversation key = conversation_of(message);
    struct generation *newer = &device->newer;

    if (newer->pending.count == GENERATION_SIZE || newer->questions.bytes > GENERATION_SIZE * sizeof key) {
        generation_free(&device->older);
        device->older = *newer;
        *newer = (struct generation){0};
    }
    if (pending.exchange.question.size)
        pending.exchange.question = name_copy(&newer->questions, pending.exchange.question);

    uint32_t id = interner_add(&newer->keys, &key, sizeof key);
    *(id < newer->pending.count ? &newer->pending.at[id] : VECTOR_ADD(&newer->pending)) = pending;
}

static struct pending recall(const struct device *device, const struct message *reply)
{
    const struct generation *generations[] = {&device->newer, &device->older};
    struct conversation key = conversation_of(reply);

    for (size_t i = 0; i < COUNT_OF(generations); i++) {
        uint32_t id = interner_find(&generations[i]->keys, &key, sizeof key);

        if (id != INDEX_NONE)
            return generations[i]->pending.at[id];
    }
    return (struct pending){0};
}

static bool is_shared(const struct nat_pool *pool)
{
    return pool && pool->aliases.bits == 128;
}

/* False if the sender can get no alias. */
static bool map_source(struct device *device, enum realm realm, const struct message *in, struct message *out)
{
    const struct nat_pool *pool = nat_map_host_pool(device->map, realm, &in->source);

    if (bindings_commit(device->bindings, realm, &in->source, &out->source) == BOND_MISSING && pool) {
        if (!is_shared(pool))
            return false;
        out->source = pool->aliases.address;
    }
    if (!(in->flags & FLAG_RESPONSE) && is_shared(nat_map_alias_pool(device->map, realm_other(realm), &out->source)))
        out->source_port = ports_assign(&device->ports, &out->source, in->marks & MESSAGE_STREAM,
                                        &(struct nat_endpoint){in->source, in->source_port}, in->time);
    return true;
}

/* A session reaches a host of the other realm through its alias. To name a host of one's own realm binds nothing. */
static enum bond reach(struct device *device, enum realm realm, const struct address *address, struct address *out)
{
    *out = *address;
    if (nat_map_alias_pool(device->map, realm, address) && !nat_map_host_pool(device->map, realm, address))
        return bindings_commit(device->bindings, realm, address, out);
    return nat_map_static(device->map, realm, address, out) ? BOND_STATIC : BOND_UNMAPPED;
}

static void map_destination(struct device *device, enum realm realm, const struct message *in, struct message *out)
{
    const struct nat_endpoint *client = ports_client(
        &device->ports, &(struct nat_endpoint){in->destination, in->destination_port}, in->marks & MESSAGE_STREAM);

    if (client && in->flags & FLAG_RESPONSE && nat_map_alias_pool(device->map, realm, &in->destination)) {
        out->destination = client->address;
        out->destination_port = client->port;
    } else if (reach(device, realm, &in->destination, &out->destination) == BOND_MISSING) {
        device->counts.unbound++;
    }
}

static bool is_for_many(const struct address *address)
{
    return address_is_v4(address) && address->bytes[12] >= 224;
}

void device_traffic(struct device *device, enum realm realm, int64_t time, const struct address *source,
                    const struct address *destination)
{
    struct address bound;

    bindings_advance(device->bindings, time);
    if (is_for_many(destination) || nat_map_host_pool(device->map, realm, destination))
        return; /* it stays in its realm */
    if (reach(device, realm, destination, &bound) != BOND_MISSING)
        bindings_commit(device->bindings, realm, source, &bound);
}

static uint16_t advertised_size(const struct payload *payload)
{
    const struct rr *opt = payload_opt(payload);

    return opt ? MAX_OF(opt->class, PAYLOAD_PLAIN_UDP_SIZE) : PAYLOAD_PLAIN_UDP_SIZE;
}

static enum alg_verdict take_query(struct device *device, enum realm realm, const struct message *in,
                                   const struct message *out)
{
    enum alg_verdict verdict = alg_query(device->bindings, realm, &device->payload);
    const struct rr *question = payload_question(&device->payload);
    struct pending pending = {{.transfer = asks_for_transfer(in)}, advertised_size(&device->payload)};
    struct name_buffer asked;

    if (question && question->new_owner.size) {
        payload_name_at(&device->payload, question->owner_at, &asked);
        pending.exchange.question = name_of(&asked);
    }
    pending.exchange.left_alone = !pending.exchange.question.size;
    if (verdict != ALG_REFUSE)
        remember(device, out, pending);
    return verdict;
}

/* Sets `*udp_size` to what the client takes. Only a transfer's first message need say that it is one. */
static enum alg_verdict take_reply(struct device *device, enum realm realm, const struct message *in, size_t *udp_size)
{
    struct pending pending = recall(device, in);

    if (asks_for_transfer(in) && !pending.exchange.transfer) {
        pending = (struct pending){.exchange.transfer = true};
        remember(device, in, pending);
    }
    if (pending.udp_size)
        *udp_size = pending.udp_size;
    else if (payload_opt(&device->payload))
        *udp_size = MAX_OF(advertised_size(&device->payload), in->wire_size);
    else
        *udp_size = PAYLOAD_PLAIN_UDP_SIZE;
    return alg_reply(device->bindings, realm, &pending.exchange, &device->payload);
}

static void encode(struct device *device, size_t udp_size, struct message *out)
{
    encode_payload(&device->encoded, &device->payload,
                   out->marks & MESSAGE_STREAM ? PAYLOAD_MAX_SIZE : MIN_OF(udp_size, MAX_DATAGRAM));
    out->wire = device->encoded.wire;
    out->wire_size = (uint16_t)device->encoded.size;
    out->flags = (uint16_t)(out->wire[2] << 8 | out->wire[3]);
    device->counts.truncated += device->encoded.truncated;
}

static void send_refusal(struct device *device, enum realm realm, const struct message *query)
{
    struct message reply = *query;

    reply.source = query->destination;
    reply.source_port = query->destination_port;
    reply.destination = query->source;
    reply.destination_port = query->source_port;
    encode(device, PAYLOAD_PLAIN_UDP_SIZE, &reply);
    device->counts.refused++;
    device->send(device->context, realm, &reply);
}

static void send_rewritten(struct device *device, enum realm realm, size_t udp_size, struct message *out)
{
    VECTOR_EACH (record, &device->payload.list)
        device->counts.dropped_records += record->dropped;
    encode(device, udp_size, out);
    device->counts.rewritten++;
    device->send(device->context, realm, out);
}

void device_message(struct device *device, enum realm realm, const struct message *message)
{
    struct message out = *message;
    enum alg_verdict verdict = ALG_PASS;
    size_t udp_size = MAX_DATAGRAM;

    device->counts.messages++;
    bindings_advance(device->bindings, message->time);
    if (!map_source(device, realm, message, &out)) {
        device->counts.stranded++;
        return;
    }
    map_destination(device, realm, message, &out);
    if (payload_read(&device->payload, message->wire, message->wire_size))
        verdict = message->flags & FLAG_RESPONSE ? take_reply(device, realm, message, &udp_size)
                                                 : take_query(device, realm, message, &out);
    switch (verdict) {
    case ALG_PASS:
        device->counts.unchanged++;
        device->send(device->context, realm_other(realm), &out);
        break;
    case ALG_REWRITE:
        send_rewritten(device, realm_other(realm), udp_size, &out);
        break;
    case ALG_REFUSE:
        send_refusal(device, realm, message);
        break;
    case ALG_DROP:
        device->counts.expired++;
        break;
    }
}
