/* One capture being read, with its next packet in view. */
#pragma once

#include <assert.h>

#include "capture/files/listing.h"

struct open_capture {
    const struct listed *file;
    struct reader *reader;   /* NULL while it is closed */
    enum read_status status; /* READ_PACKET while there is a head */
    struct packet head;
    struct error *error; /* where the cause of READ_FAILED goes, without the name of the file */
    struct spool *spool; /* what is kept of a pipe so that it can be read again; or NULL */
};

/* Opens the file at its first packet. False, with READ_FAILED, if it is refused. */
bool capture_open(struct open_capture *stream, enum refusal *refusal);
void capture_close(struct open_capture *stream);

/* Passes on what the reader has to say of what it could not read. */
void capture_remark(const struct open_capture *stream, const struct warner *warner);

void capture_advance_spooled(struct open_capture *stream);

/* Moves to the next packet. There must be a head. */
static inline void capture_advance(struct open_capture *stream)
{
    assert(stream->status == READ_PACKET);
    if (stream->spool)
        capture_advance_spooled(stream);
    else
        stream->status = stream->reader->next(stream->reader, &stream->head, stream->error);
}

/*
 * To look ahead: capture_mark() at a packet to come back to, and again to move the mark on; then capture_return(),
 * once. `number` is that of the marked packet, from 0. What a pipe gives in between waits in a temporary file.
 */
void capture_mark(struct open_capture *stream);
void capture_return(struct open_capture *stream, uint64_t number);
/* In place of capture_return(), to go on from where it is. */
void capture_unmark(struct open_capture *stream);
