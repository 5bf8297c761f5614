/* A client's query or its response, reduced to what a tracker reads. It fills two cache lines. */
#pragma once

#include "analysis/shape.h"

/* The names of events and episodes are padded with zeros to whole blocks, so most are handled without a branch. */
enum { NAME_BLOCK = 32 };

enum event_flag {
    EVENT_RESPONSE = 1 << 0,
    EVENT_TRUNCATED = 1 << 1,
    EVENT_LARGE = 1 << 6, /* its answer has more addresses than getaddrinfo() first makes room for */
    EVENT_EDNS = 1 << 7,
};

struct event {
    _Alignas(64) int64_t time;
    uint64_t key; /* a keyed digest of the client and the name's first label */
    const uint8_t *name;
    uint32_t client_hash;
    uint32_t alias; /* as in struct message */
    uint16_t id, port, type;
    uint8_t name_size;
    uint8_t flags;
    uint8_t result, marks, zone_labels, wildcard_labels; /* of a response, as in struct step */
    struct address client, server, answer;
    _Alignas(NAME_BLOCK) uint8_t short_name[NAME_BLOCK];
};

static inline struct name event_name(const struct event *event)
{
    return (struct name){event->name, event->name_size};
}

static inline size_t padded_size(size_t name_size)
{
    return (name_size + NAME_BLOCK - 1) / NAME_BLOCK * NAME_BLOCK;
}

enum { MOST_EVENTS = 4096, PAGE_EVENTS = 32 };

/* Events in order of arrival. */
struct events {
    size_t count;
    struct event *pages[MOST_EVENTS / PAGE_EVENTS];
};

static inline struct event *events_at(const struct events *events, size_t i)
{
    return &events->pages[i / PAGE_EVENTS][i % PAGE_EVENTS];
}
