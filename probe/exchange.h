/*
 * One query in flight, without blocking: over UDP, then over TCP if the response is truncated. Each has its own
 * connected socket, so the kernel picks a random port and admits only the server's packets, and its own random id.
 */
#pragma once

#include <poll.h>

#include "probe/query.h"
#include "probe/server.h"

enum exchange_stage {
    STAGE_IDLE,      /* nothing is open: it is yet to be sent, or the last try failed */
    STAGE_DATAGRAM,  /* waits for a UDP response */
    STAGE_SENDING,   /* waits until the TCP connection takes the query */
    STAGE_RECEIVING, /* waits for the rest of a TCP response */
    STAGE_DONE,      /* the query has its reply */
};

struct exchange {
    struct query *query;
    const struct server *server;
    enum exchange_stage stage;
    bool truncated; /* so every further try is over TCP */
    int socket;
    int fault; /* the errno that ended the last try, or 0 */
    uint16_t id;
    uint8_t message[2 + QUERY_MAX_SIZE]; /* after its length, as TCP wants it */
    size_t size;                         /* with the length */
    uint8_t *stream;                     /* the TCP response */
    size_t moved;                        /* the bytes sent or received over TCP */
};

void exchange_begin(struct exchange *exchange, struct query *query, const struct server *server);
/* One more try. Over UDP it keeps its port and id, so that a late response to an earlier try still counts. */
void exchange_send(struct exchange *exchange);

/* What to wait for, and what to call when it has happened. The reply points into the arena. */
struct pollfd exchange_event(const struct exchange *exchange);
void exchange_advance(struct exchange *exchange, struct arena *arena);

/* Releases what it holds. If no response came, the query's reply says why. */
void exchange_end(struct exchange *exchange, struct arena *arena);
