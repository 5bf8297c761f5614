/* Each read_ function steps over one header and names the layer that follows. */
#include "decode/walk.h"

#include <netinet/in.h>

#include "base/memory.h"
#include "capture/link.h"

enum layer {
    /* The numbers below these are enum walk_end. */
    LAYER_ETHERNET = WALK_FRAGMENT + 1,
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

static inline void note_path(struct walk *walk, uint64_t value)
{
    walk->path = (walk->path + value + 1) * 0x61c88647;
}

static int skip(struct walk *walk, enum verdict verdict)
{
    walk->verdict = verdict;
    return WALK_SKIPPED;
}

/* The bytes ran out inside a header. */
static int skip_short(struct walk *walk, enum verdict malformed)
{
    return skip(walk, walk->missing ? SKIP_SNAP_LENGTH : malformed);
}

static int enter_tunnel(struct walk *walk, int layer)
{
    return ++walk->tunnels > WALK_MAX_TUNNELS ? skip(walk, SKIP_TOO_DEEP) : layer;
}

/* Holds the walk to the length that a header states, which drops padding. False if the packet never had that much. */
static inline bool limit(struct walk *walk, size_t size)
{
    size_t left = cursor_left(&walk->in);

    if (size <= left) {
        walk->in.end = walk->in.at + size;
        walk->missing = 0;
        return true;
    }
    if (size - left > walk->missing)
        return false;
    walk->missing = (uint32_t)(size - left);
    return true;
}

static inline int after_ethertype(struct walk *walk, uint16_t type)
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
        return skip(walk, SKIP_NOT_DNS);
    }
}

static inline int after_protocol(struct walk *walk)
{
    if (walk->protocol == IPPROTO_UDP)
        return LAYER_UDP;
    switch (walk->protocol) {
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
        return enter_tunnel(walk, LAYER_GRE);
    case IPPROTO_IPIP:
    case IPPROTO_IPV6:
        return enter_tunnel(walk, LAYER_IP);
    default:
        return skip(walk, SKIP_NOT_DNS); /* ICMP too, whatever it quotes */
    }
}

/* Any link header of a fixed size that holds an EtherType. */
static inline int read_framing(struct walk *walk, size_t size, size_t type_offset)
{
    const uint8_t *header = walk->in.at;

    if (cursor_left(&walk->in) < size)
        return skip_short(walk, SKIP_MALFORMED_LINK);
    walk->in.at += size;

    /* Twelve bytes hold both Ethernet addresses, or Linux's interface and direction. */
    uint64_t first = 0, second = 0;
    memcpy(&first, header, MIN_OF(size, sizeof first));
    if (size >= 12)
        memcpy(&second, header + 4, sizeof second);
    note_path(walk, first + 3 * second);
    return after_ethertype(walk, u16_at(header + type_offset));
}

static int read_mpls(struct walk *walk)
{
    uint32_t entry = cursor_u32(&walk->in);

    if (!cursor_left(&walk->in))
        return skip_short(walk, SKIP_MALFORMED_LINK);
    note_path(walk, entry);
    if (!(entry & 0x100))
        return LAYER_MPLS;
    if (*walk->in.at >> 4)
        return LAYER_IP;
    /* The control word of an Ethernet pseudowire. */
    cursor_take(&walk->in, 4);
    return enter_tunnel(walk, LAYER_ETHERNET);
}

static int read_ppp(struct walk *walk)
{
    if (cursor_left(&walk->in) && *walk->in.at == 0xff) /* the address and control bytes of HDLC */
        cursor_take(&walk->in, 2);

    unsigned protocol = cursor_u8(&walk->in);
    if (!(protocol & 1)) /* it is not compressed to one byte */
        protocol = protocol << 8 | cursor_u8(&walk->in);
    if (walk->in.failed)
        return skip_short(walk, SKIP_MALFORMED_LINK);
    if (protocol == 0x21 || protocol == 0x57)
        return LAYER_IP;
    return protocol == 0x281 ? LAYER_MPLS : skip(walk, SKIP_NOT_DNS);
}

static int read_ip(struct walk *walk)
{
    if (!cursor_left(&walk->in))
        return skip_short(walk, SKIP_MALFORMED_IP);

    unsigned version = *walk->in.at >> 4;
    return version == 4 ? LAYER_IPV4 : version == 6 ? LAYER_IPV6 : skip(walk, SKIP_NOT_DNS);
}

__attribute__((noinline)) static int found_fragment(struct walk *walk)
{
    struct walk trial = *walk;

    /* No room is given to a datagram that cannot hold DNS. */
    if (after_protocol(&trial) == WALK_SKIPPED)
        return skip(walk, trial.verdict);
    return walk->missing ? skip(walk, SKIP_SNAP_LENGTH) : WALK_FRAGMENT;
}

static inline int read_ipv4(struct walk *walk)
{
    const uint8_t *header = walk->in.at;

    if (cursor_left(&walk->in) < 20)
        return skip_short(walk, SKIP_MALFORMED_IP);
    if (header[0] < 0x45 || header[0] > 0x4f) /* the version, and the size of the header in words */
        return skip(walk, SKIP_MALFORMED_IP);

    size_t size = (header[0] & 0x0fU) * 4, total = u16_at(header + 2);
    if (cursor_left(&walk->in) < size)
        return skip_short(walk, SKIP_MALFORMED_IP);
    walk->in.at += size;
    /* A sender that leaves segmentation to its network card states no length. */
    if (total < size ? total : !limit(walk, total - size))
        return skip(walk, SKIP_MALFORMED_IP);

    note_path(walk, header[8]);
    walk->ip_id = u16_at(header + 4);
    walk->protocol = header[9];
    walk->source = address_from_v4(header + 12);
    walk->destination = address_from_v4(header + 16);

    uint16_t fragment = u16_at(header + 6);
    if (!(fragment & 0x3fff))
        return after_protocol(walk);
    walk->more_fragments = fragment & 0x2000;
    walk->fragment_offset = (uint16_t)(fragment << 3);
    return found_fragment(walk);
}

static inline int read_ipv6(struct walk *walk)
{
    const uint8_t *header = cursor_take(&walk->in, 40);

    if (!header)
        return skip_short(walk, SKIP_MALFORMED_IP);

    size_t size = u16_at(header + 4);
    if (header[0] >> 4 != 6 || (size && !limit(walk, size)))
        return skip(walk, SKIP_MALFORMED_IP);
    note_path(walk, header[7]);
    walk->ip_id = 0;
    walk->protocol = header[6];
    walk->source = address_from_v6(header + 8);
    walk->destination = address_from_v6(header + 24);
    return after_protocol(walk);
}

/* An extension header: eight bytes, and as many more units as it states. */
static int read_extension(struct walk *walk, size_t unit)
{
    walk->protocol = cursor_u8(&walk->in);
    cursor_take(&walk->in, 6 + unit * cursor_u8(&walk->in));
    return walk->in.failed ? skip_short(walk, SKIP_MALFORMED_IP) : after_protocol(walk);
}

static int read_ipv6_fragment(struct walk *walk)
{
    const uint8_t *header = cursor_take(&walk->in, 8);

    if (!header)
        return skip_short(walk, SKIP_MALFORMED_IP);
    walk->protocol = header[0];
    walk->fragment_offset = u16_at(header + 2) & 0xfff8;
    walk->more_fragments = header[3] & 1;
    walk->ip_id = u32_at(header + 4);
    return walk->fragment_offset || walk->more_fragments ? found_fragment(walk) : after_protocol(walk);
}

/* Reads the ports, of which there are four bytes, and tells whether either is for DNS. */
static inline bool read_ports(struct walk *walk)
{
    const uint16_t *port = walk->options->ports, *end = port + DECODER_MAX_PORTS;
    uint16_t source = walk->source_port = u16_at(walk->in.at);
    uint16_t destination = walk->destination_port = u16_at(walk->in.at + 2);

    walk->in.at += 4;
    while (source != *port && destination != *port)
        if (++port == end || !*port)
            return false;
    return true;
}

__attribute__((noinline)) static int after_udp_port(struct walk *walk)
{
    switch (walk->destination_port) {
    case PORT_VXLAN:
    case PORT_LINUX_VXLAN:
        return enter_tunnel(walk, LAYER_VXLAN);
    case PORT_GENEVE:
        return enter_tunnel(walk, LAYER_GENEVE);
    case PORT_TZSP:
        return enter_tunnel(walk, LAYER_TZSP);
    default:
        return skip(walk, SKIP_NOT_DNS);
    }
}

static inline int read_udp(struct walk *walk)
{
    if (cursor_left(&walk->in) < 4)
        return skip_short(walk, SKIP_MALFORMED_UDP);

    int next = read_ports(walk) ? WALK_UDP : after_udp_port(walk);
    if (next == WALK_SKIPPED)
        return next;

    if (cursor_left(&walk->in) < 4)
        return skip_short(walk, SKIP_MALFORMED_UDP);

    size_t size = u16_at(walk->in.at);
    walk->in.at += 4;
    if (size < 8 || !limit(walk, size - 8))
        return skip(walk, SKIP_MALFORMED_UDP);
    return next == WALK_UDP && walk->missing ? skip(walk, SKIP_SNAP_LENGTH) : next;
}

static int read_tcp(struct walk *walk)
{
    if (cursor_left(&walk->in) < 4)
        return skip_short(walk, SKIP_MALFORMED_TCP);
    if (!read_ports(walk))
        return skip(walk, SKIP_NOT_DNS);
    walk->sequence = cursor_u32(&walk->in);
    walk->acknowledged = cursor_u32(&walk->in);

    size_t size = (size_t)(cursor_u8(&walk->in) >> 4) * 4;
    walk->tcp_flags = cursor_u8(&walk->in);
    if (!walk->in.failed && size < 20)
        return skip(walk, SKIP_MALFORMED_TCP);
    if (walk->in.failed || !cursor_take(&walk->in, size - 14))
        return skip_short(walk, SKIP_MALFORMED_TCP);
    return WALK_TCP;
}

static int read_gre(struct walk *walk)
{
    uint16_t flags = cursor_u16(&walk->in), type = cursor_u16(&walk->in);
    unsigned version = flags & 7;
    unsigned fields = flags & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE | (version == 1 ? GRE_ACK : 0));

    if (version > 1 || flags & GRE_ROUTING)
        return skip(walk, SKIP_NOT_DNS);
    cursor_take(&walk->in, 4 * (size_t)__builtin_popcount(fields));
    if (walk->in.failed)
        return skip_short(walk, SKIP_MALFORMED_TUNNEL);
    if (!cursor_left(&walk->in) && !walk->missing) /* a bare acknowledgement, or a keepalive */
        return skip(walk, SKIP_NOT_DNS);
    /* ERSPAN I shares the number of type II, but has no sequence number and no header. */
    if (type == ETHERTYPE_ERSPAN)
        return flags & GRE_SEQUENCE ? LAYER_ERSPAN : LAYER_ETHERNET;
    return type == ETHERTYPE_ERSPAN_III ? LAYER_ERSPAN : after_ethertype(walk, type);
}

static int read_erspan(struct walk *walk)
{
    enum { TYPE_III = 2, FRAME_IP = 2 };
    uint32_t first = cursor_u32(&walk->in), last = 0;

    note_path(walk, first);
    cursor_take(&walk->in, 4);
    if (first >> 28 == TYPE_III)
        last = cursor_u32(&walk->in);
    if (last & 1) /* a platform's own sub-header */
        cursor_take(&walk->in, 8);
    if (walk->in.failed)
        return skip_short(walk, SKIP_MALFORMED_TUNNEL);
    return (last >> 10 & 0x1f) == FRAME_IP ? LAYER_IP : LAYER_ETHERNET;
}

static int read_vxlan(struct walk *walk)
{
    const uint8_t *header = cursor_take(&walk->in, 8);

    if (!header)
        return skip_short(walk, SKIP_MALFORMED_TUNNEL);
    note_path(walk, u32_at(header + 4));
    return LAYER_ETHERNET;
}

static int read_geneve(struct walk *walk)
{
    const uint8_t *header = cursor_take(&walk->in, 8);

    if (header && header[0] >> 6) /* an unknown version */
        return skip(walk, SKIP_NOT_DNS);
    if (!header || !cursor_take(&walk->in, (header[0] & 0x3fU) * 4))
        return skip_short(walk, SKIP_MALFORMED_TUNNEL);
    note_path(walk, u32_at(header + 4));
    return after_ethertype(walk, u16_at(header + 2));
}

static int read_tzsp(struct walk *walk)
{
    enum { TZSP_VERSION = 1, LAST_PACKET_TYPE = 1, ETHERNET = 1, TAG_PADDING = 0, TAG_END = 1 };
    const uint8_t *header = cursor_take(&walk->in, 4);

    if (header && (header[0] != TZSP_VERSION || header[1] > LAST_PACKET_TYPE || u16_at(header + 2) != ETHERNET))
        return skip(walk, SKIP_NOT_DNS);
    for (uint8_t tag; (tag = cursor_u8(&walk->in)) != TAG_END;) {
        if (tag != TAG_PADDING)
            cursor_take(&walk->in, cursor_u8(&walk->in));
        if (walk->in.failed)
            return skip_short(walk, SKIP_MALFORMED_TUNNEL);
    }
    return LAYER_ETHERNET;
}

/* Steps over a header that says nothing of use. */
static int pass(struct walk *walk, size_t size, int next)
{
    return cursor_take(&walk->in, size) ? next : skip_short(walk, SKIP_MALFORMED_LINK);
}

__attribute__((noinline)) static int read_layer(struct walk *walk, enum layer layer)
{
    switch (layer) {
    case LAYER_ETHERNET:
        return read_framing(walk, 14, 12);
    case LAYER_VLAN:
        return read_framing(walk, 4, 2);
    case LAYER_MPLS:
        return read_mpls(walk);
    case LAYER_PPPOE:
        return pass(walk, 6, LAYER_PPP);
    case LAYER_PPP:
        return read_ppp(walk);
    case LAYER_IP:
        return read_ip(walk);
    case LAYER_IPV4:
        return read_ipv4(walk);
    case LAYER_IPV6:
        return read_ipv6(walk);
    case LAYER_IPV6_OPTIONS:
        return read_extension(walk, 8);
    case LAYER_IPV6_FRAGMENT:
        return read_ipv6_fragment(walk);
    case LAYER_AUTHENTICATION:
        return read_extension(walk, 4);
    case LAYER_UDP:
        return read_udp(walk);
    case LAYER_TCP:
        return read_tcp(walk);
    case LAYER_GRE:
        return read_gre(walk);
    case LAYER_ERSPAN:
        return read_erspan(walk);
    case LAYER_VXLAN:
        return read_vxlan(walk);
    case LAYER_GENEVE:
        return read_geneve(walk);
    case LAYER_TZSP:
        return read_tzsp(walk);
    }
    return skip(walk, SKIP_NOT_DNS);
}

/* Any but Ethernet. */
__attribute__((noinline)) static int read_link(struct walk *walk, uint32_t link)
{
    switch (link) {
    case LINK_SLL:
        return read_framing(walk, 16, 14);
    case LINK_SLL2:
        return read_framing(walk, 20, 0);
    case LINK_CISCO_HDLC:
        return read_framing(walk, 4, 2);
    case LINK_NULL: /* its address family differs from system to system, but the IP version tells as well */
    case LINK_LOOP:
        return pass(walk, 4, LAYER_IP);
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
        return skip(walk, SKIP_LINK_TYPE);
    }
}

__attribute__((noinline)) static enum walk_end descend(struct walk *walk, int layer)
{
    while (layer >= LAYER_ETHERNET)
        layer = ++walk->headers > WALK_MAX_HEADERS ? skip(walk, SKIP_TOO_DEEP) : read_layer(walk, (enum layer)layer);
    return (enum walk_end)layer;
}

__attribute__((flatten)) enum walk_end walk_packet(struct walk *restrict walk, const struct decoder_options *options,
                                                   const struct packet *packet)
{
    walk->options = options;
    walk->in = cursor_over(packet->data, packet->size);
    walk->missing = packet->wire_size > packet->size ? packet->wire_size - packet->size : 0;
    walk->tunnels = walk->headers = 0;
    walk->path = 0;

    /* Most packets are UDP in IP, and are spared the dispatch. */
    int layer = packet->link == LINK_ETHERNET ? read_framing(walk, 14, 12) : read_link(walk, packet->link);
    if (layer == LAYER_IPV4)
        layer = read_ipv4(walk);
    else if (layer == LAYER_IPV6)
        layer = read_ipv6(walk);
    if (layer == LAYER_UDP)
        layer = read_udp(walk);
    return layer == WALK_UDP ? WALK_UDP : descend(walk, layer);
}

enum walk_end walk_datagram(struct walk *walk, struct cursor payload)
{
    walk->in = payload;
    return descend(walk, after_protocol(walk));
}
