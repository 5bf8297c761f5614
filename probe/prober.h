/* Asks many queries at once, at a bounded rate. Nothing else in namesake sends DNS. */
#pragma once

#include "base/vector.h"
#include "probe/query.h"
#include "probe/server.h"

/* Enough to keep the rate with a distant server, and few enough sockets for any limit. */
enum { MAX_IN_FLIGHT = 32 };

/* Set the first four fields and zero the rest. */
struct prober {
    struct servers servers;
    unsigned rate;   /* messages a second, retries included */
    unsigned tries;  /* for each query, and again over TCP */
    int64_t timeout; /* of each try */

    size_t current; /* the server in use. It changes only until one responds, so that all replies give one view. */
    uint64_t sent, responses;
    int64_t next_send;
};

/* Queries that others own, in the order in which to ask them. */
struct query_batch {
    VECTOR(struct query *) queries;
};

static inline void query_batch_add(struct query_batch *batch, struct query *query)
{
    *VECTOR_ADD(&batch->queries) = query;
}

static inline const struct server *prober_server(const struct prober *prober)
{
    return &prober->servers.at[prober->current];
}

/*
 * Gives every query a reply, which points into the arena, and empties the batch. Once a server that has never
 * responded has let a query use up its tries, the queries not yet sent to it get the same reply unsent.
 */
void prober_ask(struct prober *prober, struct query_batch *batch, struct arena *arena);
