/*
 * The recent exchanges of one client whose names start with one label. All candidates of a lookup share their first
 * label, so these hold whole lookups, and can be read with hindsight once they are over.
 *
 * They lie in one block: exchanges grow from its front and names from its back. Each name is there once, so two
 * exchanges have the same name exactly when they have the same `name_at`.
 */
#pragma once

#include "analysis/traffic/event.h"
#include "analysis/traffic/thresholds.h"
#include "decode/message.h"

enum { PENDING_MAX_EXCHANGES = 255, PENDING_SIZES = 9 };

/* One name with its A and AAAA exchanges fits in this, two in twice as much, and so on. */
enum { PENDING_SMALLEST = 192 };

enum exchange_flag {
    EXCHANGE_ANSWERED = EVENT_RESPONSE,
    EXCHANGE_TRUNCATED = EVENT_TRUNCATED, /* the last response was */
    EXCHANGE_FOLLOW_UP = 1 << 2,          /* it asks for the target of a CNAME that the client has just been given */
    EXCHANGE_STRAY = 1 << 3,              /* a response whose query may have been counted already */
    EXCHANGE_TAUGHT = 1 << 4,             /* its lookup has been shown to the learner */
    EXCHANGE_DONE = 1 << 5,               /* to be dropped by pending_compact() */
    EXCHANGE_LARGE = EVENT_LARGE,
    EXCHANGE_EDNS = EVENT_EDNS, /* its first message used it */
};

/* A query, with its retransmissions and its response. */
struct exchange {
    int64_t start, asked, answered; /* the first query, the last query and the last response */
    struct address server, answer;
    uint16_t id, port, type;
    uint16_t queries; /* 0 if only the response was seen; then `start` and `asked` are its time */
    uint16_t name_at; /* from the end of the block */
    uint8_t name_size;
    uint8_t flags;
    uint8_t result, marks, zone_labels, wildcard_labels; /* as in struct step, but for STEP_PRIVATE */
};

struct pending_exchanges {
    struct pending_exchanges *next_free;
    uint16_t size, names_size;
    uint16_t count;
    uint8_t clock; /* the EVENT_IN_ORDER and EVENT_COARSE of its events */
    bool recalled; /* it was open at tracker_disown() */
    struct exchange exchanges[];
};

/* Keeps released blocks for reuse, so that a steady flow allocates nothing. A zeroed pool is empty. */
struct pending_pool {
    struct pending_exchanges *free[PENDING_SIZES];
    size_t bytes_used, bytes_free;
};

struct pending_exchanges *pending_create(struct pending_pool *pool);
void pending_release(struct pending_pool *pool, struct pending_exchanges *pending);
/* Gives the released blocks back to the system. */
void pending_pool_drain(struct pending_pool *pool);

static inline struct name pending_name(const struct pending_exchanges *pending, const struct exchange *exchange)
{
    return (struct name){(const uint8_t *)pending + pending->size - exchange->name_at, exchange->name_size};
}

/* By how much the span between two times may be too long, given event flags. */
static inline int64_t clock_error(unsigned flags)
{
    return flags & EVENT_COARSE ? SECOND : 0;
}

static inline bool pending_is_crowd(const struct pending_exchanges *pending)
{
    return pending->count > CROWD_EXCHANGES || pending->names_size > CROWD_NAME_BYTES;
}

/* Whether another exchange may not fit, however the block grows. */
bool pending_is_full(const struct pending_exchanges *pending);

/* The exchange that `event` is part of, or NULL. `*twin` is set to one that has its name, or NULL. */
struct exchange *pending_find(struct pending_exchanges *pending, const struct event *event,
                              const struct exchange **twin);
/* Begins the exchange of an event that has none. The block may move. */
struct exchange *pending_append(struct pending_pool *pool, struct pending_exchanges **pending,
                                const struct event *event, const struct exchange *twin);

static inline void exchange_record_query(struct exchange *exchange, const struct event *event)
{
    exchange->port = event->port;
    exchange->asked = event->time;
    exchange->queries = (uint16_t)(exchange->queries + (exchange->queries < UINT16_MAX));
    /* It is read as if it had been answered at once, until a response says more. */
    if (event->result == RESULT_UNKNOWN && exchange->result == RESULT_SILENCE) {
        exchange->result = RESULT_UNKNOWN;
        exchange->marks = event->marks;
        exchange->flags |= EXCHANGE_ANSWERED;
        exchange->answered = event->time;
    }
}

static inline void exchange_record_response(struct exchange *exchange, const struct event *event)
{
    bool slow = exchange->flags & EXCHANGE_ANSWERED
                    ? exchange->marks & STEP_SLOW
                    : event_answered(event) - exchange->start >= SLOW_STEP + clock_error(event->flags);

    exchange->port = event->port;
    /* A client that has asked several servers at once goes on after the first response that it can use. */
    if (exchange->answered < exchange->asked || exchange->result >= RESULT_UNKNOWN ||
        exchange->flags & EXCHANGE_TRUNCATED)
        exchange->answered = event_answered(event);
    exchange->flags = (uint8_t)((exchange->flags & ~EXCHANGE_TRUNCATED) | (event->flags & ~EVENT_OWN_FLAGS));
    /* Of the answers from several servers, a client takes one that it can use. */
    if (event->result >= RESULT_SERVFAIL && event->result > exchange->result && exchange->result != RESULT_UNKNOWN)
        return;
    exchange->result = event->result;
    exchange->marks = (uint8_t)(event->marks | (slow ? STEP_SLOW : 0));
    exchange->zone_labels = event->zone_labels;
    exchange->wildcard_labels = event->wildcard_labels;
    exchange->answer = event->answer;
    exchange->server = event->server;
}

/* Drops the exchanges marked EXCHANGE_DONE. The block moves. */
void pending_compact(struct pending_pool *pool, struct pending_exchanges **pending);
