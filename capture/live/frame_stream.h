/*
 * The reading end of one Frame Streams connection that carries dnstap, with or without the handshake. libfstrm's own
 * reader blocks, so this one does the framing and leaves the control frames to the library. No call waits.
 */
#pragma once

#include "base/cursor.h"
#include "base/error.h"

enum { FRAME_STREAM_MAX_FRAME = 256 * 1024 };

enum frame_status {
    FRAME_DATA,
    FRAME_WAIT, /* call frame_stream_receive() once there is more to read */
    FRAME_END,
    FRAME_ERROR,
};

/* Takes over a connected, non-blocking socket. */
struct frame_stream *frame_stream_open(int descriptor);
void frame_stream_close(struct frame_stream *stream);
int frame_stream_descriptor(const struct frame_stream *stream);

/* Reads once from the socket. */
void frame_stream_receive(struct frame_stream *stream);
/* Refuses further bytes. The stream ends after those that the writer has already sent. */
void frame_stream_shut(struct frame_stream *stream);

/* Answers control frames, and shows the next data frame. That stays the next until frame_stream_skip(). */
enum frame_status frame_stream_peek(struct frame_stream *stream, struct cursor *frame, struct error *error);
void frame_stream_skip(struct frame_stream *stream, const struct cursor *frame);
