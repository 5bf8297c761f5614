/* One capture being read, with its next packet in view. */
#pragma once

#include "capture/files/listing.h"

struct reel {
    const struct listed *file;
    struct reader *reader;   /* NULL while it is closed */
    enum read_status status; /* READ_PACKET while there is a head */
    struct packet head;
    struct error *error; /* where the cause of READ_FAILED goes, without the name of the file */
    struct spool *spool; /* what is kept of a pipe so that it can be read again; or NULL */
};

/* Opens the file at its first packet. False, with READ_FAILED, if it is refused. */
bool reel_open(struct reel *reel, enum refusal *refusal);
void reel_close(struct reel *reel);

void reel_advance_spooled(struct reel *reel);

/* Moves to the next packet. There must be a head. */
static inline void reel_advance(struct reel *reel)
{
    if (reel->spool)
        reel_advance_spooled(reel);
    else
        reel->status = reel->reader->next(reel->reader, &reel->head, reel->error);
}

/*
 * To look ahead: reel_mark() at a packet to come back to, and again to move the mark on; then reel_return(), once.
 * `number` is that of the marked packet, from 0. What a pipe gives in between waits in a temporary file.
 */
void reel_mark(struct reel *reel);
void reel_return(struct reel *reel, uint64_t number);
/* In place of reel_return(), to go on from where it is. */
void reel_unmark(struct reel *reel);
