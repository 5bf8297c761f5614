/* Classic pcap: either byte order, micro- or nanoseconds, and several files joined by cat. */
#include "base/memory.h"
#include "capture/formats/format.h"
#include "capture/link.h"

#define MAGIC_MICRO UINT32_C(0xa1b2c3d4)
#define MAGIC_NANO UINT32_C(0xa1b23c4d)
#define MAGIC_PATCHED UINT32_C(0xa1b2cd34) /* of old Linux systems and some routers; its records are longer */

/* MAX_PACKET is four times tcpdump's snap length, so a greater length is damage. */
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

static inline bool may_be_file_header(const uint8_t *at)
{
    return at[0] == 0xa1 || at[3] == 0xa1;
}

/* Eight bytes tell. As a record, they would be a time stamp within three seconds of the years 2055 and 2083. */
static bool is_file_header(const uint8_t *at)
{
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

struct record {
    uint32_t seconds, fraction, size, wire_size;
};

static inline struct record read_record(const struct pcap_file *file, const uint8_t *at)
{
    if (file->swapped)
        return (struct record){format_u32(at, true), format_u32(at + 4, true), format_u32(at + 8, true),
                               format_u32(at + 12, true)};
    return (struct record){format_u32(at, false), format_u32(at + 4, false), format_u32(at + 8, false),
                           format_u32(at + 12, false)};
}

static inline const char *fault_of(struct record record)
{
    if (record.size > MAX_PACKET)
        return "a packet claims to be over 1 MiB";
    return record.size || record.wire_size || record.seconds || record.fraction ? NULL : "zeros in place of a packet";
}

static inline enum read_status take_record(const struct pcap_file *file, struct record record, struct packet *packet)
{
    struct input *input = file->reader.input;
    const uint8_t *data = input->at + file->record_header;

    input_consume(input, file->record_header + record.size);
    *packet = (struct packet){packet_time(record.seconds, file->nano ? record.fraction / 1000 : record.fraction), data,
                              record.size, MAX_OF(record.size, record.wire_size), file->link};
    return READ_PACKET;
}

/* Reads on until a whole, sound record is at the front of the input. */
__attribute__((noinline)) static enum read_status await_record(struct pcap_file *file, struct packet *packet,
                                                               struct error *error)
{
    struct input *input = file->reader.input;
    const uint8_t *header;

    while ((header = input_peek(input, RECORD_HEADER)) && is_file_header(header)) {
        enum read_status status = read_file_header(file, error);

        if (status != READ_PACKET)
            return status;
    }
    if (!header)
        return format_ended(input, error);

    struct record record = read_record(file, header);
    if (fault_of(record))
        return format_damaged(input, fault_of(record), error);
    return input_peek(input, file->record_header + record.size) ? take_record(file, record, packet)
                                                                : format_ended(input, error);
}

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    struct pcap_file *file = (struct pcap_file *)reader;
    const struct input *input = reader->input;

    if (input_held(input) < RECORD_HEADER || may_be_file_header(input->at))
        return await_record(file, packet, error);

    struct record record = read_record(file, input->at);
    if (fault_of(record) || input_held(input) < (size_t)file->record_header + record.size)
        return await_record(file, packet, error);
    return take_record(file, record, packet);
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
