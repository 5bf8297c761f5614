/* Classic pcap: either byte order, micro- or nanoseconds, and several files joined by cat. */
#include "base/memory.h"
#include "capture/formats/format.h"
#include "capture/link.h"

#define MAGIC_MICRO UINT32_C(0xa1b2c3d4)
#define MAGIC_NANO UINT32_C(0xa1b23c4d)
#define MAGIC_PATCHED UINT32_C(0xa1b2cd34) /* of old Linux systems and some routers; its records are longer */

enum { FILE_HEADER = 24, RECORD_HEADER = 16, PATCHED_RECORD_HEADER = 24, MAJOR_VERSION = 2, MAX_PACKET = 1 << 20 };

struct pcap_file {
    struct reader reader;
    bool swapped, nano;
    uint32_t link, record_header;
};

static bool is_magic(uint32_t number)
{
    return number == MAGIC_MICRO || number == MAGIC_NANO || number == MAGIC_PATCHED;
}

/* Eight bytes tell. As a record, they would be a time stamp within three seconds of the years 2055 and 2083. */
static inline bool is_file_header(const uint8_t *at)
{
    if (at[0] != 0xa1 && at[3] != 0xa1)
        return false;
    return (is_magic(format_u32(at, false)) && format_u16(at + 4, false) == MAJOR_VERSION) ||
           (is_magic(format_u32(at, true)) && format_u16(at + 4, true) == MAJOR_VERSION);
}

static enum read_status read_file_header(struct pcap_file *file, struct error *error)
{
    const uint8_t *header = input_peek(file->reader.input, FILE_HEADER);

    if (!header)
        return format_ended(file->reader.input, error);
    file->swapped = !is_magic(format_u32(header, false));

    uint32_t magic = format_u32(header, file->swapped);
    file->nano = magic == MAGIC_NANO;
    file->record_header = magic == MAGIC_PATCHED ? PATCHED_RECORD_HEADER : RECORD_HEADER;
    file->link = format_u32(header + 20, file->swapped) & 0xffff; /* the rest describes the frame check sequence */
    input_consume(file->reader.input, FILE_HEADER);
    return link_check(file->link, error) ? READ_PACKET : READ_FAILED;
}

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    struct pcap_file *file = (struct pcap_file *)reader;
    const uint8_t *record;

    while ((record = input_peek(reader->input, RECORD_HEADER)) && is_file_header(record)) {
        enum read_status status = read_file_header(file, error);

        if (status != READ_PACKET)
            return status;
    }
    if (!record)
        return format_ended(reader->input, error);

    uint32_t size = format_u32(record + 8, file->swapped), wire_size = format_u32(record + 12, file->swapped);
    uint32_t seconds = format_u32(record, file->swapped), fraction = format_u32(record + 4, file->swapped);
    if (size > MAX_PACKET)
        return format_damaged(reader->input, "a packet claims to be over 1 MiB", error);
    if (!size && !wire_size && !seconds && !fraction)
        return format_damaged(reader->input, "zeros in place of a packet", error);

    record = input_peek(reader->input, file->record_header + size);
    if (!record)
        return format_ended(reader->input, error);
    input_consume(reader->input, file->record_header + size);
    *packet = (struct packet){packet_time(seconds, file->nano ? fraction / 1000 : fraction),
                              record + file->record_header, size, MAX_OF(size, wire_size), file->link};
    return READ_PACKET;
}

struct reader *pcap_reader(struct input *input)
{
    const uint8_t *header = input_peek(input, 8);

    if (!header || !is_file_header(header))
        return NULL;

    struct pcap_file *file = memory_alloc(1, sizeof *file);
    file->reader = (struct reader){.next = next, .input = input};
    return &file->reader;
}
