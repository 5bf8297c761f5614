/* One capture being read, with its next packet in view. */
#pragma once

#include "capture/files/listing.h"

struct feed {
    const struct listed *file;
    struct reader *reader;   /* NULL while it is closed */
    enum read_status status; /* READ_PACKET while there is a head */
    struct packet head;
    struct error *error; /* where the cause of READ_FAILED goes, without the name of the file */
    struct spool *spool; /* what is kept of a pipe so that it can be read again; or NULL */
};

/* Opens the file at its first packet. False, with READ_FAILED, if it is refused. */
bool feed_open(struct feed *feed, enum refusal *refusal);
void feed_close(struct feed *feed);

void feed_advance_spooled(struct feed *feed);

/* Moves to the next packet. There must be a head. */
static inline void feed_advance(struct feed *feed)
{
    if (feed->spool)
        feed_advance_spooled(feed);
    else
        feed->status = feed->reader->next(feed->reader, &feed->head, feed->error);
}

/*
 * To look ahead: feed_mark() at a packet to come back to, and again to move the mark on; then feed_return(), once.
 * `number` is that of the marked packet, from 0. What a pipe gives in between waits in a temporary file.
 */
void feed_mark(struct feed *feed);
void feed_return(struct feed *feed, uint64_t number);
/* In place of feed_return(), to go on from where it is. */
void feed_unmark(struct feed *feed);
