#include "probe/prober.h"

#include <assert.h>

#include "base/clock.h"
#include "probe/exchange.h"

struct flight {
    struct exchange exchange;
    unsigned tries;
    int64_t due; /* when to try again, or to give up */
};

struct round {
    struct prober *prober;
    struct query_batch *batch;
    struct arena *arena;
    size_t started;
    struct flight flights[MAX_IN_FLIGHT];
    size_t flying;
    const struct reply *silence; /* of a query that got no response */
};

static void land(struct round *round, struct flight *flight)
{
    const struct reply *reply = &flight->exchange.query->reply;

    exchange_end(&flight->exchange, round->arena);
    if (reply->kind == REPLY_SILENCE)
        round->silence = reply;
    else
        round->prober->responses++;
    *flight = round->flights[--round->flying];
}

static bool may_start(const struct round *round)
{
    bool server_is_dead = round->silence && !round->prober->responses;

    return round->started < round->batch->queries.count && round->flying < MAX_IN_FLIGHT && !server_is_dead;
}

/* The flight that the next message should be spent on: a retry before a new query. NULL if there is none. */
static struct flight *next_to_send(struct round *round, int64_t now)
{
    for (struct flight *flight = round->flights; flight < round->flights + round->flying; flight++)
        if (flight->due <= now && flight->tries < round->prober->tries)
            return flight;
    if (!may_start(round))
        return NULL;

    struct flight *flight = &round->flights[round->flying++];

    exchange_begin(&flight->exchange, round->batch->queries.at[round->started++], prober_server(round->prober));
    flight->tries = 0;
    return flight;
}

/* A try that failed outright, as when nothing listens, need not be waited out. */
static void hurry_if_idle(struct flight *flight)
{
    if (flight->exchange.stage == STAGE_IDLE)
        flight->due = 0;
}

static void send_one(struct round *round, int64_t now)
{
    struct prober *prober = round->prober;
    struct flight *flight = now >= prober->next_send ? next_to_send(round, now) : NULL;

    if (!flight)
        return;
    exchange_send(&flight->exchange);
    flight->tries++;
    flight->due = now + prober->timeout;
    hurry_if_idle(flight);
    prober->sent++;
    prober->next_send = now + SECOND / prober->rate;
}

static int64_t next_deadline(const struct round *round)
{
    const struct prober *prober = round->prober;
    int64_t deadline = may_start(round) ? prober->next_send : INT64_MAX;

    for (const struct flight *flight = round->flights; flight < round->flights + round->flying; flight++) {
        int64_t due = flight->tries < prober->tries ? MAX_OF(flight->due, prober->next_send) : flight->due;

        deadline = MIN_OF(deadline, due);
    }
    return deadline;
}

static void advance(struct round *round, struct flight *flight)
{
    bool was_truncated = flight->exchange.truncated;

    exchange_advance(&flight->exchange, round->arena);
    if (flight->exchange.truncated != was_truncated)
        flight->tries = 0;
    hurry_if_idle(flight);
}

static void wait_and_receive(struct round *round)
{
    int64_t now = clock_monotonic(), deadline = next_deadline(round), wait = MAX_OF(deadline - now, 0);
    struct pollfd events[MAX_IN_FLIGHT];

    for (size_t i = 0; i < round->flying; i++)
        events[i] = exchange_event(&round->flights[i].exchange);
    /* If it fails, no event is set, and the deadlines still end the round. */
    ppoll(events, round->flying, &(struct timespec){wait / SECOND, wait % SECOND * 1000}, NULL);
    now = clock_monotonic();
    /* From the end, since landing moves the last flight. */
    for (size_t i = round->flying; i--;) {
        struct flight *flight = &round->flights[i];

        if (events[i].revents)
            advance(round, flight);
        if (flight->exchange.stage == STAGE_DONE || (flight->due <= now && flight->tries >= round->prober->tries))
            land(round, flight);
    }
}

static void ask_current_server(struct prober *prober, struct query_batch *batch, struct arena *arena)
{
    struct round round = {.prober = prober, .batch = batch, .arena = arena};

    while (round.flying || may_start(&round)) {
        send_one(&round, clock_monotonic());
        wait_and_receive(&round);
    }
    while (round.silence && round.started < batch->queries.count)
        batch->queries.at[round.started++]->reply = *round.silence;
}

void prober_ask(struct prober *prober, struct query_batch *batch, struct arena *arena)
{
    assert(prober->servers.count && prober->rate && prober->tries && prober->timeout > 0);
    ask_current_server(prober, batch, arena);
    while (batch->queries.count && !prober->responses && prober->current + 1 < prober->servers.count) {
        prober->current++;
        ask_current_server(prober, batch, arena);
    }
    VECTOR_FREE(&batch->queries);
}
