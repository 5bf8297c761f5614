/* The input is what a writer sends to the dnstap socket. It arrives in pieces of many sizes. */
#include "capture/live/frame_stream.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"

/* False once the stream is over. Every frame must be part of the input. */
static bool read_frames(struct frame_stream *stream, const uint8_t *data, size_t size)
{
    enum frame_status status;
    struct cursor frame;
    struct error error;

    frame_stream_receive(stream);
    while ((status = frame_stream_peek(stream, &frame, &error)) == FRAME_DATA) {
        if (!memmem(data, size, frame.at, cursor_left(&frame)))
            abort();
        frame_stream_skip(stream, &frame);
    }
    return status == FRAME_WAIT;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int ends[2];
    bool open = true;

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends))
        abort();

    struct frame_stream *stream = frame_stream_open(ends[0]);
    for (size_t at = 0; open && at < size;) {
        ssize_t sent = write(ends[1], data + at, MIN_OF(size - at, 1 + at / 4));

        at += sent > 0 ? (size_t)sent : 0;
        open = read_frames(stream, data, size);
    }
    close(ends[1]);
    while (open)
        open = read_frames(stream, data, size);
    frame_stream_close(stream);
    return 0;
}
