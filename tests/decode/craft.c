#include "tests/decode/craft.h"

#include <inttypes.h>
#include <netinet/in.h>
#include <stdio.h>

#include "capture/link.h"

void put(struct bytes *out, const void *data, size_t size)
{
    if (size > sizeof out->at - out->size)
        cr_assert_fail("too many bytes");
    memcpy(out->at + out->size, data, size);
    out->size += size;
}

void put_u16(struct bytes *out, unsigned value)
{
    put(out, (uint8_t[]){value >> 8, value}, 2);
}

static void put_u32(struct bytes *out, uint32_t value)
{
    put_u16(out, value >> 16);
    put_u16(out, value);
}

void put_name(struct bytes *out, const char *name)
{
    struct name parsed = NAME(name);

    put(out, parsed.wire, parsed.size);
    PUT(out, "\0");
}

struct bytes craft_message(unsigned id, unsigned flags, const char *qname, unsigned qtype)
{
    struct bytes out = {0};

    put_u16(&out, id);
    put_u16(&out, flags);
    PUT(&out, "\0\1\0\0\0\0\0\0");
    put_name(&out, qname);
    put_u16(&out, qtype);
    put_u16(&out, CLASS_IN);
    return out;
}

struct bytes craft_data(const char *head, size_t head_size, const char *name, const char *tail, size_t tail_size)
{
    struct bytes out = {0};

    put(&out, head, head_size);
    if (name)
        put_name(&out, name);
    put(&out, tail, tail_size);
    return out;
}

void craft_record(struct bytes *message, enum section section, const char *owner, unsigned type, struct bytes data)
{
    message->at[7 + 2 * section]++;
    put_name(message, owner);
    put_u16(message, type);
    put_u16(message, CLASS_IN);
    put_u32(message, 300);
    put_u16(message, data.size);
    put(message, data.at, data.size);
}

static void keep_message(void *context, const struct message *message)
{
    struct rig *rig = context;
    size_t used = strlen(rig->names);
    bool duplicate = message->marks & MESSAGE_DUPLICATE;

    rig->messages++;
    rig->duplicates += duplicate;
    if (used < sizeof rig->names - NAME_MAX_TEXT - 2)
        sprintf(rig->names + used, "%s%s ", name_text(message->qname).text, duplicate ? "*" : "");
}

static void keep_count(void *context, const char *counter, uint64_t count)
{
    struct rig *rig = context;
    size_t used = strlen(rig->counts);

    snprintf(rig->counts + used, sizeof rig->counts - used, "%s%s=%" PRIu64, used ? " " : "", counter, count);
}

void rig_begin(struct rig *rig)
{
    *rig = (struct rig){.decoder = decoder_create(&(struct decoder_options){{0}}, keep_message, rig)};
}

const char *rig_counts(struct rig *rig)
{
    *rig->counts = '\0';
    decoder_take_counts(rig->decoder, keep_count, rig);
    return rig->counts;
}

const char *rig_end(struct rig *rig)
{
    decoder_finish(rig->decoder);
    rig_counts(rig);
    decoder_destroy(rig->decoder);
    return rig->counts;
}

static void put_ipv4(struct bytes *out, struct hop hop, uint8_t protocol, size_t size)
{
    PUT(out, "\x45\0");
    put_u16(out, 20 + size);
    put_u16(out, hop.ip_id);
    put_u16(out, hop.more_fragments << 13 | hop.offset / 8);
    put(out, (uint8_t[]){64 - hop.hops, protocol, 0, 0, 10, 0, 0, 1 + hop.back, 10, 0, 0, 2 - hop.back}, 12);
}

static void put_ipv6(struct bytes *out, struct hop hop, uint8_t protocol, size_t size)
{
    bool fragment = hop.offset || hop.more_fragments;

    PUT(out, "\x60\0\0\0");
    put_u16(out, size + (fragment ? 8 : 0));
    put(out, (uint8_t[]){fragment ? IPPROTO_FRAGMENT : protocol, 64 - hop.hops}, 2);
    put(out, (uint8_t[32]){0xfd, [15] = 1 + hop.back, 0xfd, [31] = 2 - hop.back}, 32);
    if (!fragment)
        return;
    put_u16(out, protocol << 8);
    put_u16(out, hop.offset | hop.more_fragments);
    put_u32(out, hop.ip_id);
}

void send_ip(struct rig *rig, struct hop hop, uint8_t protocol, const uint8_t *payload, size_t size)
{
    struct bytes out;

    out.size = 0;
    (hop.v6 ? put_ipv6 : put_ipv4)(&out, hop, protocol, size);
    put(&out, payload, size);
    rig->packets++;
    decoder_packet(rig->decoder, &(struct packet){hop.time, out.at, out.size - hop.snap, out.size, LINK_RAW});
}

static void put_ports(struct bytes *out, struct hop hop)
{
    unsigned client = hop.port ? hop.port : 40000;

    put_u16(out, hop.back ? 53 : client);
    put_u16(out, hop.back ? client : 53);
}

struct bytes craft_udp(struct hop hop, const struct bytes *message)
{
    struct bytes out = {0};

    put_ports(&out, hop);
    put_u16(&out, 8 + message->size);
    put_u16(&out, 0);
    put(&out, message->at, message->size);
    return out;
}

void send_udp(struct rig *rig, struct hop hop, const struct bytes *message)
{
    struct bytes out = craft_udp(hop, message);

    send_ip(rig, hop, IPPROTO_UDP, out.at, out.size);
}

void send_tcp(struct rig *rig, struct hop hop, const uint8_t *data, size_t size)
{
    struct bytes out = {0};

    put_ports(&out, hop);
    put_u32(&out, hop.sequence);
    put_u32(&out, hop.acknowledged);
    put(&out, (uint8_t[8]){0x50, hop.tcp_flags}, 8);
    if (size)
        put(&out, data, size);
    send_ip(rig, hop, IPPROTO_TCP, out.at, out.size);
}
