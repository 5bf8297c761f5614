/*
 * Endace's ERF. libtrace reads it too, but it cannot take over a pipe whose first bytes have been looked at, it
 * silently stops after the first stream of an xz or bzip2 file, and it fails at a provenance record.
 */
#include <endian.h>
#include <stdlib.h>
#include <zlib.h>

#include "base/memory.h"
#include "capture/formats/format.h"
#include "capture/link.h"

enum { HEADER_SIZE = 16, EXTENSION_SIZE = 8, MORE_HEADERS = 0x80 };
enum { TYPE_HDLC = 1, TYPE_ETHERNET, TYPE_IPV4 = 22, TYPE_IPV6, TYPE_META = 27, TYPE_LAST = 29, TYPE_PAD = 48 };

struct header {
    uint32_t seconds, fraction;
    uint8_t type;
    bool extended;
    uint16_t size, wire_size;
};

static struct header header_at(const uint8_t *at)
{
    uint64_t stamp = le64toh(format_u64(at, false));

    return (struct header){(uint32_t)(stamp >> 32),
                           (uint32_t)stamp,
                           at[8] & 0x7f,
                           at[8] & MORE_HEADERS,
                           be16toh(format_u16(at + 10, false)),
                           be16toh(format_u16(at + 14, false))};
}

static bool is_possible(struct header header)
{
    return header.size >= HEADER_SIZE && ((header.type && header.type <= TYPE_LAST) || header.type == TYPE_PAD);
}

/* Most types come in variants that only add a colour or a hash to the header. LINK_NULL for those of no use. */
static enum link_type link_of(uint8_t type)
{
    static const enum link_type links[TYPE_PAD] = {
        [1] = LINK_CISCO_HDLC, [10] = LINK_CISCO_HDLC, [15] = LINK_CISCO_HDLC, [19] = LINK_CISCO_HDLC,
        [2] = LINK_ETHERNET,   [11] = LINK_ETHERNET,   [16] = LINK_ETHERNET,   [20] = LINK_ETHERNET,
        [22] = LINK_IPV4,      [23] = LINK_IPV6,
    };

    return links[type];
}

/* The packets lost before this record. The variants keep their colour or hash in that field. */
static uint16_t lost_before(const uint8_t *record)
{
    uint8_t type = header_at(record).type;

    return type == TYPE_HDLC || type == TYPE_ETHERNET || type == TYPE_IPV4 || type == TYPE_IPV6
               ? be16toh(format_u16(record + 12, false))
               : 0;
}

/* Through nanoseconds, so that a time which was once decimal comes back as it was. */
static int64_t time_of(struct header header)
{
    uint64_t nanoseconds = (header.fraction * UINT64_C(1000000000) + (UINT64_C(1) << 31)) >> 32;

    return packet_time(header.seconds, (uint32_t)(nanoseconds / 1000));
}

/* Without its frame check sequence, a packet is the same as in a pcap file, for the ledger too. */
static void strip_checksum(struct packet *packet)
{
    if (packet->size < 4 || packet->size != packet->wire_size)
        return;

    uint32_t size = packet->size - 4;
    if (crc32(0, packet->data, size) == le32toh(format_u32(packet->data + size, false)))
        packet->size = packet->wire_size = size;
}

static struct packet packet_of(struct header header, struct cursor body)
{
    struct packet packet = {.time = time_of(header), .wire_size = header.wire_size, .link = link_of(header.type)};

    while (header.extended) {
        header.extended = cursor_u8(&body) & MORE_HEADERS;
        cursor_take(&body, EXTENSION_SIZE - 1);
    }
    if (packet.link == LINK_ETHERNET)
        cursor_take(&body, 2);
    else if (packet.link == LINK_CISCO_HDLC && cursor_left(&body) && *body.at == 0xff)
        packet.link = LINK_PPP_HDLC;
    packet.data = body.at;
    packet.size = MIN_OF((uint32_t)cursor_left(&body), packet.wire_size);
    strip_checksum(&packet);
    return packet;
}

const char *erf_unwrap(struct packet *packet, uint64_t *lost)
{
    if (packet->size < HEADER_SIZE || !is_possible(header_at(packet->data)))
        return "an ERF record has an impossible type or length";

    struct header header = header_at(packet->data);
    *lost += lost_before(packet->data);
    if (header.type == TYPE_META || header.type == TYPE_PAD)
        packet->data = NULL;
    else if (link_of(header.type))
        *packet = packet_of(header, cursor_over(packet->data + HEADER_SIZE, packet->size - (size_t)HEADER_SIZE));
    else
        return "an ERF record is not Ethernet, PoS or IP";
    return NULL;
}

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    for (const uint8_t *record; (record = input_peek(reader->input, HEADER_SIZE));) {
        struct header header = header_at(record);

        if (!is_possible(header))
            return format_damaged(reader->input, "a record has an impossible type or length", error);
        record = input_peek(reader->input, header.size);
        if (!record)
            break;
        reader->lost += lost_before(record);
        input_consume(reader->input, header.size);
        if (header.type == TYPE_META || header.type == TYPE_PAD)
            continue;
        if (!link_of(header.type)) {
            error_failed(error, "ERF record type %u is not supported; only Ethernet, PoS and IP are", header.type);
            return READ_FAILED;
        }
        *packet = packet_of(header, cursor_over(record + HEADER_SIZE, header.size - (size_t)HEADER_SIZE));
        return READ_PACKET;
    }
    return format_ended(reader->input, error);
}

/* The first records must lead one to the next, and be close in time. A lone record must end with the file. */
static bool looks_like_erf(struct input *input)
{
    enum { ENOUGH = 4, YEAR = 366 * 86400 };
    size_t offset = 0, records = 0;
    int64_t first = 0;

    for (const uint8_t *start; records < ENOUGH && (start = input_peek(input, offset + HEADER_SIZE)); records++) {
        struct header header = header_at(start + offset);

        first = first ? first : header.seconds;
        if (!is_possible(header) || (header.type != TYPE_PAD && llabs(header.seconds - first) > YEAR))
            return false;
        offset += header.size;
    }
    return records > 1 || (records && input_held(input) == offset);
}

struct reader *erf_reader(struct input *input)
{
    if (!looks_like_erf(input))
        return NULL;

    struct reader *reader = memory_alloc(1, sizeof *reader);
    *reader = (struct reader){.next = next, .input = input};
    return reader;
}
