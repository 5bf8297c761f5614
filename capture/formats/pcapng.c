/* pcapng: any number of sections, and interfaces that differ in link type and clock. */
#include "base/vector.h"
#include "capture/formats/format.h"
#include "capture/link.h"

enum {
    BLOCK_INTERFACE = 1,
    BLOCK_OLD_PACKET,
    BLOCK_SIMPLE_PACKET,
    BLOCK_STATISTICS = 5,
    BLOCK_PACKET,
    BLOCK_SECTION = 0x0a0d0d0a
};
enum {
    OPTION_END,
    OPTION_DROPS_BEFORE = 4,
    OPTION_INTERFACE_DROPS,
    OPTION_SYSTEM_DROPS = 7,
    OPTION_RESOLUTION = 9,
    OPTION_OFFSET = 14
};
/* As many interfaces as the old packet block can number. */
enum { BYTE_ORDER_MAGIC = 0x1a2b3c4d, BLOCK_FRAME = 12, MAX_INTERFACES = 1 << 16 };

struct interface {
    uint32_t link, snap_length;
    uint64_t ticks;                               /* in a second */
    int64_t offset;                               /* seconds */
    uint64_t lost_by_packets, lost_by_statistics; /* two accounts of the same drops */
};

struct pcapng_file {
    struct reader reader;
    bool swapped;
    int64_t time; /* of the last packet, for those that have none */
    VECTOR(struct interface) interfaces;
};

/* A power of ten or, with the top bit set, of two. 0 if it does not fit. */
static uint64_t ticks_of(uint8_t resolution)
{
    uint64_t ticks = 1;

    for (unsigned i = 0; i < (resolution & 0x7fU); i++)
        if (__builtin_mul_overflow(ticks, resolution & 0x80 ? 2U : 10U, &ticks))
            return 0;
    return ticks;
}

static int64_t time_of(const struct interface *interface, uint64_t stamp)
{
    uint64_t ticks = interface->ticks, rest = stamp % ticks;
    int64_t seconds = (int64_t)MIN_OF(stamp / ticks, (uint64_t)INT64_MAX / 2) + interface->offset;
    uint64_t microseconds = ticks <= UINT64_MAX / 1000000 ? rest * 1000000 / ticks : rest / (ticks / 1000000);

    return seconds < 0 ? 0 : packet_time((uint64_t)seconds, (uint32_t)microseconds);
}

/* The value of the option with this code and size, or NULL. */
static const uint8_t *find_option(struct cursor in, uint16_t wanted, uint16_t wanted_size, bool swapped)
{
    for (const uint8_t *header; (header = cursor_take(&in, 4));) {
        uint16_t code = format_u16(header, swapped), size = format_u16(header + 2, swapped);
        const uint8_t *value = cursor_take(&in, (size + 3U) & ~3U);

        if (!value || code == OPTION_END)
            break;
        if (code == wanted && size == wanted_size)
            return value;
    }
    return NULL;
}

static void read_options(struct interface *interface, struct cursor in, bool swapped)
{
    const uint8_t *resolution = find_option(in, OPTION_RESOLUTION, 1, swapped);
    const uint8_t *offset = find_option(in, OPTION_OFFSET, 8, swapped);

    if (resolution)
        interface->ticks = ticks_of(*resolution);
    if (offset)
        interface->offset = (int64_t)format_u64(offset, swapped);
}

/* All ones means "unknown". No other count may overflow a sum. */
static uint64_t drops_in(struct cursor options, uint16_t code, bool swapped)
{
    const uint8_t *value = find_option(options, code, 8, swapped);
    uint64_t count = value ? format_u64(value, swapped) : 0;

    return count == UINT64_MAX ? 0 : MIN_OF(count, UINT32_MAX);
}

/* A packet tells the drops since the last one, and statistics those since the start. The higher account holds. */
static void note_drops(struct pcapng_file *file, struct interface *interface, uint64_t more, uint64_t total)
{
    file->reader.lost -= MAX_OF(interface->lost_by_packets, interface->lost_by_statistics);
    interface->lost_by_packets += more;
    interface->lost_by_statistics = MAX_OF(interface->lost_by_statistics, total);
    file->reader.lost += MAX_OF(interface->lost_by_packets, interface->lost_by_statistics);
}

/* dumpcap gives the kernel's drops, which passed the filter, as the interface's. */
static void read_statistics(struct pcapng_file *file, struct cursor body)
{
    const uint8_t *fixed = cursor_take(&body, 12);
    bool swapped = file->swapped;

    if (fixed && format_u32(fixed, swapped) < file->interfaces.count)
        note_drops(file, &file->interfaces.at[format_u32(fixed, swapped)], 0,
                   drops_in(body, OPTION_INTERFACE_DROPS, swapped) + drops_in(body, OPTION_SYSTEM_DROPS, swapped));
}

/* These return NULL, or what is wrong with the block. */
static const char *read_interface(struct pcapng_file *file, struct cursor body)
{
    const uint8_t *fixed = cursor_take(&body, 8);

    if (!fixed)
        return "an interface block is too short";
    if (file->interfaces.count == MAX_INTERFACES)
        return "a section has more than 65,536 interfaces";

    struct interface interface = {.link = format_u16(fixed, file->swapped),
                                  .snap_length = format_u32(fixed + 4, file->swapped),
                                  .ticks = 1000000};
    read_options(&interface, body, file->swapped);
    if (!interface.ticks || interface.offset > INT64_MAX / 2)
        return "an interface has an impossible clock";
    *VECTOR_ADD(&file->interfaces) = interface;
    return NULL;
}

static const char *read_packet(struct pcapng_file *file, uint32_t type, struct cursor body, struct packet *packet)
{
    const uint8_t *fixed = cursor_take(&body, 20);
    bool swapped = file->swapped;

    if (!fixed)
        return "a packet block is too short";

    uint32_t number = type == BLOCK_OLD_PACKET ? format_u16(fixed, swapped) : format_u32(fixed, swapped);
    uint32_t size = format_u32(fixed + 12, swapped), wire_size = format_u32(fixed + 16, swapped);
    if (number >= file->interfaces.count)
        return "a packet is from an interface that was not described";
    if (size > cursor_left(&body))
        return "a packet is longer than its block";

    struct interface *interface = &file->interfaces.at[number];
    file->time = time_of(interface, (uint64_t)format_u32(fixed + 4, swapped) << 32 | format_u32(fixed + 8, swapped));
    *packet = (struct packet){file->time, body.at, size, MAX_OF(size, wire_size), interface->link};
    cursor_take(&body, (size + 3U) & ~3U);
    if (type == BLOCK_OLD_PACKET && format_u16(fixed + 2, swapped) != UINT16_MAX)
        note_drops(file, interface, format_u16(fixed + 2, swapped), 0);
    else if (type == BLOCK_PACKET && cursor_left(&body))
        note_drops(file, interface, drops_in(body, OPTION_DROPS_BEFORE, swapped), 0);
    return NULL;
}

static const char *read_simple_packet(const struct pcapng_file *file, struct cursor body, struct packet *packet)
{
    const uint8_t *fixed = cursor_take(&body, 4);

    if (!fixed || !file->interfaces.count)
        return "a packet has no length or no interface";

    const struct interface *interface = file->interfaces.at;
    uint32_t wire_size = format_u32(fixed, file->swapped), size = MIN_OF(wire_size, (uint32_t)cursor_left(&body));
    if (interface->snap_length)
        size = MIN_OF(size, interface->snap_length);
    *packet = (struct packet){file->time, body.at, size, wire_size, interface->link};
    return NULL;
}

/* Sets packet->data if the block is a packet. */
static const char *read_block(struct pcapng_file *file, const uint8_t *block, uint32_t size, struct packet *packet)
{
    uint32_t type = format_u32(block, file->swapped);
    struct cursor body = cursor_over(block + 8, size - BLOCK_FRAME);

    if (format_u32(body.end, file->swapped) != size)
        return "the two lengths of a block differ";
    switch (type) {
    case BLOCK_PACKET:
    case BLOCK_OLD_PACKET:
        return read_packet(file, type, body, packet);
    case BLOCK_SIMPLE_PACKET:
        return read_simple_packet(file, body, packet);
    case BLOCK_INTERFACE:
        return read_interface(file, body);
    case BLOCK_STATISTICS:
        read_statistics(file, body);
        return NULL;
    case BLOCK_SECTION:
        file->interfaces.count = 0;
        return NULL;
    default:
        return NULL;
    }
}

static bool is_section(const uint8_t *block)
{
    return format_u32(block, false) == BLOCK_SECTION &&
           (format_u32(block + 8, false) == BYTE_ORDER_MAGIC || format_u32(block + 8, true) == BYTE_ORDER_MAGIC);
}

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    struct pcapng_file *file = (struct pcapng_file *)reader;

    for (packet->data = NULL; !packet->data;) {
        const uint8_t *block = input_peek(reader->input, BLOCK_FRAME);

        if (!block)
            return format_ended(reader->input, error);
        if (is_section(block))
            file->swapped = format_u32(block + 8, false) != BYTE_ORDER_MAGIC;

        uint32_t size = format_u32(block + 4, file->swapped);
        if (size < BLOCK_FRAME || size % 4 || size > INPUT_MAX_RECORD)
            return format_damaged(reader->input, "a block has an impossible length", error);
        block = input_peek(reader->input, size);
        if (!block)
            return format_ended(reader->input, error);

        const char *fault = read_block(file, block, size, packet);
        if (!fault && packet->data && packet->link == LINK_ERF)
            fault = erf_unwrap(packet, &reader->lost);
        if (fault)
            return format_damaged(reader->input, fault, error);
        input_consume(reader->input, size);
    }
    /* Only now, because Wireshark also describes interfaces that gave it nothing. */
    return link_check(packet->link, error) ? READ_PACKET : READ_FAILED;
}

static void release(struct reader *reader)
{
    VECTOR_FREE(&((struct pcapng_file *)reader)->interfaces);
}

struct reader *pcapng_reader(struct input *input)
{
    const uint8_t *block = input_peek(input, BLOCK_FRAME);

    if (!block || !is_section(block))
        return NULL;

    struct pcapng_file *file = memory_alloc(1, sizeof *file);
    file->reader = (struct reader){.next = next, .release = release, .input = input};
    return &file->reader;
}
