#include "nat/framer.h"

#include <netinet/in.h>

#include "capture/link.h"
#include "nat/conversation.h"
#include "nat/encode.h"

enum { ETHERNET_SIZE = 14, IPV4_SIZE = 20, IPV6_SIZE = 40, UDP_SIZE = 8, TCP_SIZE = 20 };
enum { SEGMENT_SIZE = 1440, HOP_LIMIT = 64 };

/* One end of a flow. */
struct end {
    struct address address;
    uint16_t port;
    uint8_t station[6];
    uint32_t *sequence; /* TCP only: of its next byte */
};

struct connection {
    uint32_t client_sequence, server_sequence;
};

struct framer {
    frame_fn *emit;
    void *context;
    int64_t time;
    uint16_t ip_id;
    struct interner keys;
    VECTOR(struct connection) connections;
    uint8_t stream[2 + PAYLOAD_MAX_SIZE];
    uint8_t frame[ETHERNET_SIZE + IPV6_SIZE + UDP_SIZE + PAYLOAD_MAX_SIZE];
};

struct framer *framer_create(frame_fn *emit, void *context)
{
    struct framer *framer = memory_alloc(1, sizeof *framer);

    framer->emit = emit;
    framer->context = context;
    return framer;
}

void framer_destroy(struct framer *framer)
{
    interner_free(&framer->keys);
    VECTOR_FREE(&framer->connections);
    free(framer);
}

static uint16_t checksum(uint64_t sum, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        sum += i % 2 ? data[i] : (uint32_t)data[i] << 8;
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}

/* These give the size of the header. Both end in the two addresses, where the transport checksum starts. */
static size_t put_ipv4(uint8_t *ip, const struct end *from, const struct end *to, uint8_t protocol, size_t size,
                       uint16_t id)
{
    memcpy(ip, (uint8_t[IPV4_SIZE]){0x45, [8] = HOP_LIMIT, protocol}, IPV4_SIZE);
    encode_u16(ip + 2, IPV4_SIZE + size);
    encode_u16(ip + 4, id);
    memcpy(ip + 12, from->address.bytes + 12, 4);
    memcpy(ip + 16, to->address.bytes + 12, 4);
    encode_u16(ip + 10, checksum(0, ip, IPV4_SIZE));
    return IPV4_SIZE;
}

static size_t put_ipv6(uint8_t *ip, const struct end *from, const struct end *to, uint8_t protocol, size_t size)
{
    memcpy(ip, (uint8_t[8]){0x60, [6] = protocol, HOP_LIMIT}, 8);
    encode_u16(ip + 4, size);
    memcpy(ip + 8, from->address.bytes, 16);
    memcpy(ip + 24, to->address.bytes, 16);
    return IPV6_SIZE;
}

/* `header` is a UDP or TCP header that lacks only its ports and checksum. */
static void send_frame(struct framer *framer, const struct end *from, const struct end *to, const uint8_t *header,
                       size_t header_size, const uint8_t *data, size_t data_size)
{
    bool v4 = address_is_v4(&from->address) && address_is_v4(&to->address);
    uint8_t protocol = header_size == UDP_SIZE ? IPPROTO_UDP : IPPROTO_TCP, *ip = framer->frame + ETHERNET_SIZE;
    size_t size = header_size + data_size, addresses = v4 ? 8 : 32;
    uint8_t *transport =
        ip + (v4 ? put_ipv4(ip, from, to, protocol, size, ++framer->ip_id) : put_ipv6(ip, from, to, protocol, size));

    memcpy(framer->frame, to->station, sizeof to->station);
    memcpy(framer->frame + 6, from->station, sizeof from->station);
    encode_u16(framer->frame + 12, v4 ? 0x0800 : 0x86dd);
    memcpy(transport, header, header_size);
    memcpy(transport + header_size, data, data_size);
    encode_u16(transport, from->port);
    encode_u16(transport + 2, to->port);

    uint16_t sum = checksum(protocol + size, transport - addresses, addresses + size);
    encode_u16(transport + (protocol == IPPROTO_UDP ? 6 : 16), sum || protocol == IPPROTO_TCP ? sum : 0xffff);

    uint32_t total = (uint32_t)(transport + size - framer->frame);
    framer->emit(framer->context, &(struct packet){framer->time, framer->frame, total, total, LINK_ETHERNET});
}

static void send_segment(struct framer *framer, const struct end *from, const struct end *to, uint8_t flags,
                         const uint8_t *data, size_t size)
{
    uint8_t header[TCP_SIZE] = {[12] = TCP_SIZE / 4 << 4, flags, 0xff, 0xff};

    encode_u32(header + 4, *from->sequence);
    encode_u32(header + 8, flags & TCP_ACK ? *to->sequence : 0);
    send_frame(framer, from, to, header, sizeof header, data, size);
    *from->sequence += (uint32_t)size + (flags & TCP_SYN ? 1 : 0);
}

static void connect_ends(struct framer *framer, const struct message *message, struct end *client, struct end *server)
{
    struct conversation key = conversation_of(message);

    key.id = 0;

    uint32_t id = interner_add(&framer->keys, &key, sizeof key);
    bool fresh = id == framer->connections.count;
    struct connection *connection = fresh ? VECTOR_ADD(&framer->connections) : &framer->connections.at[id];

    client->sequence = &connection->client_sequence;
    server->sequence = &connection->server_sequence;
    if (!fresh)
        return;
    *connection = (struct connection){hash_bytes(1, &key, sizeof key), hash_bytes(2, &key, sizeof key)};
    send_segment(framer, client, server, TCP_SYN, framer->stream, 0);
    send_segment(framer, server, client, TCP_SYN | TCP_ACK, framer->stream, 0);
    send_segment(framer, client, server, TCP_ACK, framer->stream, 0);
}

static void send_stream(struct framer *framer, const struct message *message, struct end *from, struct end *to)
{
    bool reply = message->flags & FLAG_RESPONSE;
    size_t total = 2U + message->wire_size;

    connect_ends(framer, message, reply ? to : from, reply ? from : to);
    encode_u16(framer->stream, message->wire_size);
    memcpy(framer->stream + 2, message->wire, message->wire_size);
    for (size_t at = 0; at < total; at += SEGMENT_SIZE) {
        send_segment(framer, from, to, TCP_PSH | TCP_ACK, framer->stream + at, MIN_OF(total - at, SEGMENT_SIZE));
        send_segment(framer, to, from, TCP_ACK, framer->stream, 0);
    }
}

void framer_message(struct framer *framer, enum realm realm, const struct message *message)
{
    uint8_t side = realm == REALM_INSIDE ? 1 : 2, header[UDP_SIZE] = {0};
    struct end from = {message->source, message->source_port, {2, 0, 0, 0, 0, side}, NULL};
    struct end to = {message->destination, message->destination_port, {2, 0, 0, 0, 1, side}, NULL};

    framer->time = message->time;
    if (message->marks & MESSAGE_STREAM) {
        send_stream(framer, message, &from, &to);
        return;
    }
    encode_u16(header + 4, (size_t)UDP_SIZE + message->wire_size);
    send_frame(framer, &from, &to, header, sizeof header, message->wire, message->wire_size);
}
