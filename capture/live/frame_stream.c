#include "capture/live/frame_stream.h"

#include <errno.h>
#include <fstrm.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"

static const uint8_t content_type[] = "protobuf:dnstap.Dnstap";

struct frame_stream {
    int descriptor;
    bool bidirectional, started, stopped;
    bool drained; /* the socket will give no more */
    struct fstrm_control *control;
    size_t start, end; /* of the unread part of the buffer */
    uint8_t buffer[sizeof(uint32_t) + FRAME_STREAM_MAX_FRAME];
};

struct frame_stream *frame_stream_open(int descriptor)
{
    struct frame_stream *stream = memory_alloc(1, sizeof *stream);

    stream->descriptor = descriptor;
    stream->control = memory_check(fstrm_control_init());
    return stream;
}

void frame_stream_close(struct frame_stream *stream)
{
    close(stream->descriptor);
    fstrm_control_destroy(&stream->control);
    free(stream);
}

int frame_stream_descriptor(const struct frame_stream *stream)
{
    return stream->descriptor;
}

void frame_stream_receive(struct frame_stream *stream)
{
    memmove(stream->buffer, stream->buffer + stream->start, stream->end - stream->start);
    stream->end -= stream->start;
    stream->start = 0;
    if (stream->end == sizeof stream->buffer)
        return;

    ssize_t size = read(stream->descriptor, stream->buffer + stream->end, sizeof stream->buffer - stream->end);
    if (size > 0)
        stream->end += (size_t)size;
    else if (!size || (errno != EAGAIN && errno != EINTR))
        stream->drained = true;
}

void frame_stream_shut(struct frame_stream *stream)
{
    shutdown(stream->descriptor, SHUT_RD);
}

/* A writer that has gone, or does not read, misses the answer. What it has sent still counts. */
static void answer(struct frame_stream *stream, fstrm_control_type type)
{
    uint8_t frame[FSTRM_CONTROL_FRAME_LENGTH_MAX];
    size_t size = sizeof frame;

    fstrm_control_reset(stream->control);
    fstrm_control_set_type(stream->control, type);
    if (type == FSTRM_CONTROL_ACCEPT)
        fstrm_control_add_field_content_type(stream->control, content_type, sizeof content_type - 1);
    if (fstrm_control_encode(stream->control, frame, &size, FSTRM_CONTROL_FLAG_WITH_HEADER) == fstrm_res_success)
        send(stream->descriptor, frame, size, MSG_NOSIGNAL);
}

static bool obey(struct frame_stream *stream, const uint8_t *frame, size_t size, struct error *error)
{
    struct cursor in = cursor_over(frame, size);
    uint32_t type = cursor_u32(&in);

    if (type == FSTRM_CONTROL_STOP) {
        if (stream->bidirectional)
            answer(stream, FSTRM_CONTROL_FINISH);
        stream->stopped = true;
    }
    if (type != FSTRM_CONTROL_READY && type != FSTRM_CONTROL_START)
        return true;
    if (fstrm_control_decode(stream->control, frame, size, 0) != fstrm_res_success)
        return error_failed(error, "it sent a malformed control frame");
    if (fstrm_control_match_field_content_type(stream->control, content_type, sizeof content_type - 1) !=
        fstrm_res_success)
        return error_failed(error, "its content type is not %s", (const char *)content_type);
    if (type == FSTRM_CONTROL_READY) {
        stream->bidirectional = true;
        answer(stream, FSTRM_CONTROL_ACCEPT);
    }
    stream->started = type == FSTRM_CONTROL_START;
    return true;
}

static bool check_size(const struct frame_stream *stream, bool is_control, uint32_t size, struct error *error)
{
    if (is_control ? size > FSTRM_CONTROL_FRAME_LENGTH_MAX : !stream->started)
        return error_failed(error, "it does not speak Frame Streams");
    return size <= FRAME_STREAM_MAX_FRAME ||
           error_failed(error, "it sent a frame of %u bytes; the limit is %d", size, FRAME_STREAM_MAX_FRAME);
}

static enum frame_status lack_bytes(const struct frame_stream *stream, struct error *error)
{
    if (!stream->drained)
        return FRAME_WAIT;
    if (stream->start == stream->end)
        return FRAME_END;
    error_failed(error, "its last frame was cut short");
    return FRAME_ERROR;
}

enum frame_status frame_stream_peek(struct frame_stream *stream, struct cursor *frame, struct error *error)
{
    while (!stream->stopped) {
        struct cursor in = cursor_over(stream->buffer + stream->start, stream->end - stream->start);
        uint32_t size = cursor_u32(&in);
        bool is_control = !size;

        if (is_control)
            size = cursor_u32(&in);
        if (!check_size(stream, is_control, size, error))
            return FRAME_ERROR;

        const uint8_t *bytes = cursor_take(&in, size);
        if (in.failed)
            return lack_bytes(stream, error);
        *frame = cursor_over(bytes, size);
        if (!is_control)
            return FRAME_DATA;
        frame_stream_skip(stream, frame);
        if (!obey(stream, bytes, size, error))
            return FRAME_ERROR;
    }
    return FRAME_END;
}

void frame_stream_skip(struct frame_stream *stream, const struct cursor *frame)
{
    stream->start = (size_t)(frame->end - stream->buffer);
}
