/* Each read_ function steps over one header and names the layer that follows. */
#include "decode/headers.h"

#include <assert.h>
#include <netinet/in.h>

#include "base/memory.h"
#include "capture/link.h"

enum layer {
    /* The numbers below these are enum payload_kind. */
    LAYER_ETHERNET = PAYLOAD_FRAGMENT + 1,
    LAYER_VLAN,
    LAYER_MPLS,
    LAYER_PPPOE,
    LAYER_PPP,
    LAYER_IP,
    LAYER_IPV4,
    LAYER_IPV6,
    LAYER_IPV6_OPTIONS,
    LAYER_IPV6_FRAGMENT,
    LAYER_AUTHENTICATION,
    LAYER_UDP,
    LAYER_TCP,
    LAYER_GRE,
    LAYER_ERSPAN,
    LAYER_VXLAN,
    LAYER_GENEVE,
    LAYER_TZSP,
};

enum { PORT_VXLAN = 4789, PORT_GENEVE = 6081, PORT_LINUX_VXLAN = 8472, PORT_TZSP = 37008 };
enum { GRE_CHECKSUM = 0x8000, GRE_ROUTING = 0x4000, GRE_KEY = 0x2000, GRE_SEQUENCE = 0x1000, GRE_ACK = 0x0080 };
enum { ETHERTYPE_ERSPAN = 0x88be, ETHERTYPE_ERSPAN_III = 0x22eb };

static inline void note_path(struct headers *headers, uint64_t value)
{
    headers->path = (headers->path + value + 1) * 0x61c88647;
}

static int skip(struct headers *headers, enum verdict verdict)
{
    headers->verdict = verdict;
    return PAYLOAD_SKIPPED;
}

/* The bytes ran out inside a header. */
static int skip_short(struct headers *headers, enum verdict malformed)
{
    return skip(headers, headers->missing ? SKIP_SNAP_LENGTH : malformed);
}

static int enter_tunnel(struct headers *headers, int layer)
{
    return ++headers->tunnels > PACKET_MAX_TUNNELS ? skip(headers, SKIP_TOO_DEEP) : layer;
}

/* Holds the walk to the length that a header states, which drops padding. False if the packet never had that much. */
static inline bool limit(struct headers *headers, size_t size)
{
    size_t left = cursor_left(&headers->in);

    if (size <= left) {
        headers->in.end = headers->in.at + size;
        headers->missing = 0;
        return true;
    }
    if (size - left > headers->missing)
        return false;
    headers->missing = (uint32_t)(size - left);
    return true;
}

static inline int after_ethertype(struct headers *headers, uint16_t type)
{
    if (type == 0x0800)
        return LAYER_IPV4;
    switch (type) {
    case 0x86dd:
        return LAYER_IPV6;
    case 0x8100:
    case 0x88a8:
    case 0x9100:
        return LAYER_VLAN;
    case 0x8847:
    case 0x8848:
        return LAYER_MPLS;
    case 0x8864:
        return LAYER_PPPOE;
    case 0x880b:
        return LAYER_PPP;
    case 0x6558:
        return LAYER_ETHERNET;
    default:
        return skip(headers, SKIP_NOT_DNS);
    }
}

static inline int after_protocol(struct headers *headers)
{
    if (headers->protocol == IPPROTO_UDP)
        return LAYER_UDP;
    switch (headers->protocol) {
    case IPPROTO_TCP:
        return LAYER_TCP;
    case IPPROTO_HOPOPTS:
    case IPPROTO_ROUTING:
    case IPPROTO_DSTOPTS:
        return LAYER_IPV6_OPTIONS;
    case IPPROTO_FRAGMENT:
        return LAYER_IPV6_FRAGMENT;
    case IPPROTO_AH:
        return LAYER_AUTHENTICATION;
    case IPPROTO_GRE:
        return enter_tunnel(headers, LAYER_GRE);
    case IPPROTO_IPIP:
    case IPPROTO_IPV6:
        return enter_tunnel(headers, LAYER_IP);
    default:
        return skip(headers, SKIP_NOT_DNS); /* ICMP too, whatever it quotes */
    }
}

/* Any link header of a fixed size that holds an EtherType. */
static inline int read_framing(struct headers *headers, size_t size, size_t type_offset)
{
    const uint8_t *header = headers->in.at;

    if (cursor_left(&headers->in) < size)
        return skip_short(headers, SKIP_MALFORMED_LINK);
    headers->in.at += size;

    /* Twelve bytes hold both Ethernet addresses, or Linux's interface and direction. */
    uint64_t first = 0, second = 0;
    memcpy(&first, header, MIN_OF(size, sizeof first));
    if (size >= 12)
        memcpy(&second, header + 4, sizeof second);
    note_path(headers, first + 3 * second);
    return after_ethertype(headers, u16_at(header + type_offset));
}

static int read_mpls(struct headers *headers)
{
    uint32_t entry = cursor_u32(&headers->in);

    if (!cursor_left(&headers->in))
        return skip_short(headers, SKIP_MALFORMED_LINK);
    note_path(headers, entry);
    if (!(entry & 0x100))
        return LAYER_MPLS;
    if (*headers->in.at >> 4)
        return LAYER_IP;
    /* The control word of an Ethernet pseudowire. */
    cursor_take(&headers->in, 4);
    return enter_tunnel(headers, LAYER_ETHERNET);
}

static int read_ppp(struct headers *headers)
{
    if (cursor_left(&headers->in) && *headers->in.at == 0xff) /* the address and control bytes of HDLC */
        cursor_take(&headers->in, 2);

    unsigned protocol = cursor_u8(&headers->in);
    if (!(protocol & 1)) /* it is not compressed to one byte */
        protocol = protocol << 8 | cursor_u8(&headers->in);
    if (headers->in.failed)
        return skip_short(headers, SKIP_MALFORMED_LINK);
    if (protocol == 0x21 || protocol == 0x57)
        return LAYER_IP;
    return protocol == 0x281 ? LAYER_MPLS : skip(headers, SKIP_NOT_DNS);
}

static int read_ip(struct headers *headers)
{
    if (!cursor_left(&headers->in))
        return skip_short(headers, SKIP_MALFORMED_IP);

    unsigned version = *headers->in.at >> 4;
    return version == 4 ? LAYER_IPV4 : version == 6 ? LAYER_IPV6 : skip(headers, SKIP_NOT_DNS);
}

/* The bytes ran out inside an IP header that starts at `header`. What is left of it may still rule DNS out. */
__attribute__((noinline)) static int skip_short_ip(struct headers *headers, const uint8_t *header, size_t protocol_at)
{
    if (headers->missing && (size_t)(headers->in.end - header) > protocol_at) {
        headers->protocol = header[protocol_at];
        if (after_protocol(headers) == PAYLOAD_SKIPPED)
            return PAYLOAD_SKIPPED;
    }
    return skip_short(headers, SKIP_MALFORMED_IP);
}

__attribute__((noinline)) static int found_fragment(struct headers *headers)
{
    struct headers trial = *headers;

    /* No room is given to a datagram that cannot hold DNS. */
    if (after_protocol(&trial) == PAYLOAD_SKIPPED)
        return skip(headers, trial.verdict);
    if (!headers->missing)
        return PAYLOAD_FRAGMENT;
    /* Only the first fragment has the ports that tell whether DNS was cut. What it lacks, others may have held. */
    if (headers->fragment_offset)
        return skip(headers, SKIP_INCOMPLETE_FRAGMENTS);
    headers->missing = UINT16_MAX;
    return after_protocol(headers);
}

static inline int read_ipv4(struct headers *headers)
{
    const uint8_t *header = headers->in.at;

    if (cursor_left(&headers->in) < 20)
        return skip_short_ip(headers, header, 9);
    if (header[0] < 0x45 || header[0] > 0x4f) /* the version, and the size of the header in words */
        return skip(headers, SKIP_MALFORMED_IP);

    size_t size = (header[0] & 0x0fU) * 4, total = u16_at(header + 2);
    if (cursor_left(&headers->in) < size)
        return skip_short_ip(headers, header, 9);
    headers->in.at += size;
    /* A sender that leaves segmentation to its network card states no length. */
    if (total < size ? total : !limit(headers, total - size))
        return skip(headers, SKIP_MALFORMED_IP);

    note_path(headers, header[8]);
    headers->ip_id = u16_at(header + 4);
    headers->protocol = header[9];
    headers->source = address_from_v4(header + 12);
    headers->destination = address_from_v4(header + 16);

    uint16_t fragment = u16_at(header + 6);
    if (!(fragment & 0x3fff))
        return after_protocol(headers);
    headers->more_fragments = fragment & 0x2000;
    headers->fragment_offset = (uint16_t)(fragment << 3);
    return found_fragment(headers);
}

static inline int read_ipv6(struct headers *headers)
{
    const uint8_t *header = headers->in.at;

    if (cursor_left(&headers->in) < 40)
        return skip_short_ip(headers, header, 6);
    headers->in.at += 40;

    size_t size = u16_at(header + 4);
    if (header[0] >> 4 != 6 || (size && !limit(headers, size)))
        return skip(headers, SKIP_MALFORMED_IP);
    note_path(headers, header[7]);
    headers->ip_id = 0;
    headers->protocol = header[6];
    headers->source = address_from_v6(header + 8);
    headers->destination = address_from_v6(header + 24);
    return after_protocol(headers);
}

/* An extension header: eight bytes, and as many more units as it states. */
static int read_extension(struct headers *headers, size_t unit)
{
    const uint8_t *header = headers->in.at;

    if (cursor_left(&headers->in) < 8 || cursor_left(&headers->in) < 8 + unit * header[1])
        return skip_short_ip(headers, header, 0);
    headers->in.at += 8 + unit * header[1];
    headers->protocol = header[0];
    return after_protocol(headers);
}

static int read_ipv6_fragment(struct headers *headers)
{
    const uint8_t *header = headers->in.at;

    if (cursor_left(&headers->in) < 8)
        return skip_short_ip(headers, header, 0);
    headers->in.at += 8;
    headers->protocol = header[0];
    headers->fragment_offset = u16_at(header + 2) & 0xfff8;
    headers->more_fragments = header[3] & 1;
    headers->ip_id = u32_at(header + 4);
    return headers->fragment_offset || headers->more_fragments ? found_fragment(headers) : after_protocol(headers);
}

/* Reads the ports, of which there are four bytes, and tells whether either is for DNS. */
static inline bool read_ports(struct headers *headers)
{
    const uint16_t *port = headers->options->ports, *end = port + DECODER_MAX_PORTS;
    uint16_t source = headers->source_port = u16_at(headers->in.at);
    uint16_t destination = headers->destination_port = u16_at(headers->in.at + 2);

    headers->in.at += 4;
    while (source != *port && destination != *port)
        if (++port == end || !*port)
            return false;
    return true;
}

__attribute__((noinline)) static int after_udp_port(struct headers *headers)
{
    switch (headers->destination_port) {
    case PORT_VXLAN:
    case PORT_LINUX_VXLAN:
        return enter_tunnel(headers, LAYER_VXLAN);
    case PORT_GENEVE:
        return enter_tunnel(headers, LAYER_GENEVE);
    case PORT_TZSP:
        return enter_tunnel(headers, LAYER_TZSP);
    default:
        return skip(headers, SKIP_NOT_DNS);
    }
}

static inline int read_udp(struct headers *headers)
{
    if (cursor_left(&headers->in) < 4)
        return skip_short(headers, SKIP_MALFORMED_UDP);

    int next = read_ports(headers) ? PAYLOAD_UDP : after_udp_port(headers);
    if (next == PAYLOAD_SKIPPED)
        return next;

    if (cursor_left(&headers->in) < 4)
        return skip_short(headers, SKIP_MALFORMED_UDP);

    size_t size = u16_at(headers->in.at);
    headers->in.at += 4;
    if (size < 8 || !limit(headers, size - 8))
        return skip(headers, SKIP_MALFORMED_UDP);
    return next == PAYLOAD_UDP && headers->missing ? skip(headers, SKIP_SNAP_LENGTH) : next;
}

static int read_tcp(struct headers *headers)
{
    if (cursor_left(&headers->in) < 4)
        return skip_short(headers, SKIP_MALFORMED_TCP);
    if (!read_ports(headers))
        return skip(headers, SKIP_NOT_DNS);
    headers->sequence = cursor_u32(&headers->in);
    headers->acknowledged = cursor_u32(&headers->in);

    size_t size = (size_t)(cursor_u8(&headers->in) >> 4) * 4;
    headers->tcp_flags = cursor_u8(&headers->in);
    if (!headers->in.failed && size < 20)
        return skip(headers, SKIP_MALFORMED_TCP);
    if (headers->in.failed || !cursor_take(&headers->in, size - 14))
        return skip_short(headers, SKIP_MALFORMED_TCP);
    return PAYLOAD_TCP;
}

static int read_gre(struct headers *headers)
{
    uint16_t flags = cursor_u16(&headers->in), type = cursor_u16(&headers->in);
    unsigned version = flags & 7;
    unsigned fields = flags & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE | (version == 1 ? GRE_ACK : 0));

    if (version > 1 || flags & GRE_ROUTING)
        return skip(headers, SKIP_NOT_DNS);
    cursor_take(&headers->in, 4 * (size_t)__builtin_popcount(fields));
    if (headers->in.failed)
        return skip_short(headers, SKIP_MALFORMED_TUNNEL);
    if (!cursor_left(&headers->in) && !headers->missing) /* a bare acknowledgement, or a keepalive */
        return skip(headers, SKIP_NOT_DNS);
    /* ERSPAN I shares the number of type II, but has no sequence number and no header. */
    if (type == ETHERTYPE_ERSPAN)
        return flags & GRE_SEQUENCE ? LAYER_ERSPAN : LAYER_ETHERNET;
    return type == ETHERTYPE_ERSPAN_III ? LAYER_ERSPAN : after_ethertype(headers, type);
}

static int read_erspan(struct headers *headers)
{
    enum { TYPE_III = 2, FRAME_IP = 2 };
    uint32_t first = cursor_u32(&headers->in), last = 0;

    note_path(headers, first);
    cursor_take(&headers->in, 4);
    if (first >> 28 == TYPE_III)
        last = cursor_u32(&headers->in);
    if (last & 1) /* a platform's own sub-header */
        cursor_take(&headers->in, 8);
    if (headers->in.failed)
        return skip_short(headers, SKIP_MALFORMED_TUNNEL);
    return (last >> 10 & 0x1f) == FRAME_IP ? LAYER_IP : LAYER_ETHERNET;
}

static int read_vxlan(struct headers *headers)
{
    const uint8_t *header = cursor_take(&headers->in, 8);

    if (!header)
        return skip_short(headers, SKIP_MALFORMED_TUNNEL);
    note_path(headers, u32_at(header + 4));
    return LAYER_ETHERNET;
}

static int read_geneve(struct headers *headers)
{
    const uint8_t *header = cursor_take(&headers->in, 8);

    if (header && header[0] >> 6) /* an unknown version */
        return skip(headers, SKIP_NOT_DNS);
    if (!header || !cursor_take(&headers->in, (header[0] & 0x3fU) * 4))
        return skip_short(headers, SKIP_MALFORMED_TUNNEL);
    note_path(headers, u32_at(header + 4));
    return after_ethertype(headers, u16_at(header + 2));
}

static int read_tzsp(struct headers *headers)
{
    enum { TZSP_VERSION = 1, LAST_PACKET_TYPE = 1, ETHERNET = 1, TAG_PADDING = 0, TAG_END = 1 };
    const uint8_t *header = cursor_take(&headers->in, 4);

    if (header && (header[0] != TZSP_VERSION || header[1] > LAST_PACKET_TYPE || u16_at(header + 2) != ETHERNET))
        return skip(headers, SKIP_NOT_DNS);
    for (uint8_t tag; (tag = cursor_u8(&headers->in)) != TAG_END;) {
        if (tag != TAG_PADDING)
            cursor_take(&headers->in, cursor_u8(&headers->in));
        if (headers->in.failed)
            return skip_short(headers, SKIP_MALFORMED_TUNNEL);
    }
    return LAYER_ETHERNET;
}

/* Steps over a header that says nothing of use. */
static int pass(struct headers *headers, size_t size, int next)
{
    return cursor_take(&headers->in, size) ? next : skip_short(headers, SKIP_MALFORMED_LINK);
}

__attribute__((noinline)) static int read_layer(struct headers *headers, enum layer layer)
{
    switch (layer) {
    case LAYER_ETHERNET:
        return read_framing(headers, 14, 12);
    case LAYER_VLAN:
        return read_framing(headers, 4, 2);
    case LAYER_MPLS:
        return read_mpls(headers);
    case LAYER_PPPOE:
        return pass(headers, 6, LAYER_PPP);
    case LAYER_PPP:
        return read_ppp(headers);
    case LAYER_IP:
        return read_ip(headers);
    case LAYER_IPV4:
        return read_ipv4(headers);
    case LAYER_IPV6:
        return read_ipv6(headers);
    case LAYER_IPV6_OPTIONS:
        return read_extension(headers, 8);
    case LAYER_IPV6_FRAGMENT:
        return read_ipv6_fragment(headers);
    case LAYER_AUTHENTICATION:
        return read_extension(headers, 4);
    case LAYER_UDP:
        return read_udp(headers);
    case LAYER_TCP:
        return read_tcp(headers);
    case LAYER_GRE:
        return read_gre(headers);
    case LAYER_ERSPAN:
        return read_erspan(headers);
    case LAYER_VXLAN:
        return read_vxlan(headers);
    case LAYER_GENEVE:
        return read_geneve(headers);
    case LAYER_TZSP:
        return read_tzsp(headers);
    }
    return skip(headers, SKIP_NOT_DNS);
}

/* Any but Ethernet. */
__attribute__((noinline)) static int read_link(struct headers *headers, uint32_t link)
{
    switch (link) {
    case LINK_SLL:
        return read_framing(headers, 16, 14);
    case LINK_SLL2:
        return read_framing(headers, 20, 0);
    case LINK_CISCO_HDLC:
        return read_framing(headers, 4, 2);
    case LINK_NULL: /* its address family differs from system to system, but the IP version tells as well */
    case LINK_LOOP:
        return pass(headers, 4, LAYER_IP);
    case LINK_PPP:
    case LINK_PPP_HDLC:
        return LAYER_PPP;
    case LINK_PPPOE:
        return LAYER_PPPOE;
    case LINK_RAW:
    case LINK_OLD_RAW:
    case LINK_OPENBSD_RAW:
    case LINK_IPV4:
    case LINK_IPV6:
        return LAYER_IP;
    default:
        return skip(headers, SKIP_LINK_TYPE);
    }
}

__attribute__((noinline)) static enum payload_kind descend(struct headers *headers, int layer)
{
    while (layer >= LAYER_ETHERNET)
        layer = ++headers->count > PACKET_MAX_HEADERS ? skip(headers, SKIP_TOO_DEEP)
                                                      : read_layer(headers, (enum layer)layer);
    return (enum payload_kind)layer;
}

__attribute__((flatten)) enum payload_kind
headers_of_packet(struct headers *restrict headers, const struct decoder_options *options, const struct packet *packet)
{
    assert(options->ports[0]);
    headers->options = options;
    headers->in = cursor_over(packet->data, packet->size);
    headers->missing = packet->wire_size > packet->size ? packet->wire_size - packet->size : 0;
    headers->tunnels = headers->count = 0;
    headers->path = 0;

    /* Most packets are UDP in IP, and are spared the dispatch. */
    int layer = packet->link == LINK_ETHERNET ? read_framing(headers, 14, 12) : read_link(headers, packet->link);
    if (layer == LAYER_IPV4)
        layer = read_ipv4(headers);
    else if (layer == LAYER_IPV6)
        layer = read_ipv6(headers);
    if (layer == LAYER_UDP)
        layer = read_udp(headers);
    return layer == PAYLOAD_UDP ? PAYLOAD_UDP : descend(headers, layer);
}

enum payload_kind headers_of_datagram(struct headers *headers, struct cursor payload)
{
    headers->in = payload;
    return descend(headers, after_protocol(headers));
}
