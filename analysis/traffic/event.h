/* A client's query, its response or both, reduced to what a tracker reads. It fills two cache lines. */
#pragma once

#include "analysis/shape.h"

/* The names of events and exchanges are padded with zeros to whole blocks, so most are handled without a branch. */
enum { NAME_BLOCK = 32 };

enum event_flag {
    EVENT_RESPONSE = 1 << 0,
    EVENT_TRUNCATED = 1 << 1,
    EVENT_QUERY = 1 << 2,
    EVENT_IN_ORDER = 1 << 3, /* its source's order is finer than its clock */
    EVENT_COARSE = 1 << 4,   /* a time of it may be early by up to a second */
    EVENT_AGAIN = 1 << 5,    /* a query over TCP whose id is unknown, and which may so repeat a truncated exchange */
    EVENT_LARGE = 1 << 6,    /* its answer has more addresses than getaddrinfo() first makes room for */
    EVENT_EDNS = 1 << 7,     /* its first message used it */
};

/* Those that its exchange does not take over from a response. */
enum { EVENT_OWN_FLAGS = EVENT_QUERY | EVENT_IN_ORDER | EVENT_COARSE | EVENT_AGAIN | EVENT_EDNS };

struct event {
    _Alignas(64) int64_t time; /* of its first message */
    uint64_t key;              /* a keyed digest of the client and the name's first label */
    const uint8_t *name;
    uint32_t client_hash;
    uint32_t alias; /* as in struct message */
    uint16_t id, port, type;
    uint8_t name_size;
    uint8_t flags;
    uint8_t result, marks, zone_labels,
        wildcard_labels; /* of a response, as in struct step; a query has a result too */
    uint32_t delay;      /* from then to the response */
    struct address client, server, answer;
    _Alignas(NAME_BLOCK) uint8_t short_name[NAME_BLOCK];
};

_Static_assert(sizeof(struct event) == 128, "an event fills two cache lines");

static inline struct name event_name(const struct event *event)
{
    return (struct name){event->name, event->name_size};
}

static inline size_t padded_size(size_t name_size)
{
    return (name_size + NAME_BLOCK - 1) / NAME_BLOCK * NAME_BLOCK;
}

static inline int64_t event_answered(const struct event *event)
{
    return event->time + event->delay;
}

enum { MOST_EVENTS = 4096 };

/*
 * The events of one shard, by their numbers in a pool, in order of arrival. One whose response has an alias comes a
 * second time, with ALIAS_TURN added, where that response did.
 */
struct turns {
    size_t count;
    uint16_t at[MOST_EVENTS];
};

enum { ALIAS_TURN = MOST_EVENTS };

static inline const struct event *turn_event(const struct event *pool, uint16_t turn)
{
    return &pool[turn % MOST_EVENTS];
}
