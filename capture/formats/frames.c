/* A dnstap file: Frame Streams, each frame a packet with the time that it states. */
#include "base/memory.h"
#include "capture/formats/format.h"
#include "capture/formats/tap_frame.h"

/* Frame Streams caps a control frame at 512 bytes, and its library a data frame at 1 MiB. */
enum { CONTROL_START = 2, FIELD_CONTENT_TYPE = 1, MAX_CONTROL = 512, MAX_FRAME = 1 << 20 };

struct frames_file {
    struct reader reader;
    int64_t time; /* of the last frame, for those that have none */
    struct tap_scratch scratch;
};

static uint32_t length_at(const uint8_t *at)
{
    struct cursor in = cursor_over(at, 4);

    return cursor_u32(&in);
}

static enum read_status skip_control(struct input *input, struct error *error)
{
    const uint8_t *header = input_peek(input, 8);

    if (!header)
        return format_ended(input, error);

    uint32_t size = length_at(header + 4);
    if (size < 4 || size > MAX_CONTROL)
        return format_damaged(input, "a control frame has an impossible length", error);
    if (!input_peek(input, 8 + size))
        return format_ended(input, error);
    input_consume(input, 8 + size);
    return READ_PACKET;
}

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    struct frames_file *file = (struct frames_file *)reader;
    const uint8_t *record;

    while ((record = input_peek(reader->input, 4)) && !length_at(record)) {
        enum read_status status = skip_control(reader->input, error);

        if (status != READ_PACKET)
            return status;
    }
    if (!record)
        return format_ended(reader->input, error);

    uint32_t size = length_at(record);
    if (size > MAX_FRAME)
        return format_damaged(reader->input, "a frame claims to be over 1 MiB", error);
    record = input_peek(reader->input, 4 + size);
    if (!record)
        return format_ended(reader->input, error);
    input_consume(reader->input, 4 + size);

    struct tap_frame frame;
    if (tap_frame_unpack(&frame, &file->scratch, record + 4, size) && frame.time)
        file->time = frame.time;
    *packet = (struct packet){file->time, record + 4, size, size, LINK_DNSTAP};
    return READ_PACKET;
}

/* Frame Streams carry other things too. A writer need not say which. */
static bool starts_dnstap(struct cursor control)
{
    static const char wanted[] = "protobuf:dnstap.Dnstap";

    if (cursor_u32(&control) != CONTROL_START)
        return false;
    if (!cursor_left(&control))
        return true;
    return cursor_u32(&control) == FIELD_CONTENT_TYPE && cursor_u32(&control) == strlen(wanted) &&
           cursor_left(&control) >= strlen(wanted) && !memcmp(control.at, wanted, strlen(wanted));
}

struct reader *frames_reader(struct input *input)
{
    const uint8_t *start = input_peek(input, 8);

    if (!start || length_at(start) || length_at(start + 4) > MAX_CONTROL)
        return NULL;

    uint32_t size = length_at(start + 4);
    start = input_peek(input, 8 + size);
    if (!start || !starts_dnstap(cursor_over(start + 8, size)))
        return NULL;

    struct frames_file *file = memory_alloc(1, sizeof *file);
    file->reader = (struct reader){.next = next, .input = input, .unsorted = true};
    return &file->reader;
}
