/* Notices a question that comes back from the server to which it was forwarded, before that has answered it. */
#pragma once

#include "analysis/traffic/sides.h"

/* A loop is closed within a round trip, in which even a busy resolver forwards far fewer questions. */
enum { LOOPS_QUESTIONS = 4096, LOOPS_SERVERS = 4096 };

/* A cache with one place for each key. A zeroed struct is ready for use. */
struct loops {
    uint64_t servers[LOOPS_SERVERS / 64]; /* a bit for each that was forwarded to, which spares other askers the rest */
    struct forwarded_question {
        uint64_t digest; /* of the server, the name and the type; 0 in a free place */
        int64_t time;
        struct address resolver;
    } open[LOOPS_QUESTIONS];
};

static inline bool loops_has_server(const struct loops *loops, uint32_t mix)
{
    return loops->servers[mix % LOOPS_SERVERS / 64] >> mix % 64 & 1;
}

bool loops_take_return(struct loops *loops, const struct message *query);

/* Whether a query, of either side, is such a return. A forwarded question returns only once. */
static inline bool loops_is_return(struct loops *loops, const struct message *query, const struct ends *ends)
{
    return loops_has_server(loops, ends->client_mix) && loops_take_return(loops, query);
}

/* Give it the upstream queries and responses, but no return: that would count each round twice. */
void loops_note(struct loops *loops, const struct message *message, const struct ends *ends);
