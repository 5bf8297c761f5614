/*
 * One sequence of suffixes that a client has walked, with what happened along it. Private to the learner: learner.c
 * keeps the counts, and profiles.c reads a profile from them.
 */
#pragma once

#include "analysis/traffic/learner.h"

/* What the walks of a list have shown of the library behind them. */
enum trait {
    TRAIT_ONE_PORT = 1 << 0,  /* A and AAAA come from one port */
    TRAIT_PERSISTS = 1 << 1,  /* it goes on after NODATA or SERVFAIL */
    TRAIT_GIVES_UP = 1 << 2,  /* it stops at them */
    TRAIT_NSLOOKUP = 1 << 3,  /* Windows' nslookup has walked it */
    TRAIT_SYSTEM = 1 << 4,    /* something else has */
    TRAIT_DISCOVERY = 1 << 5, /* wpad has */
};

/* Counts stop at 255, when all of a list's are halved. */
struct search_list {
    struct search_list *next;
    struct seen unreported;
    int64_t last;
    uint8_t count, ndots;
    uint8_t shown;    /* so many of its suffixes were in a walk that only a search list explains */
    uint8_t linked;   /* so many are borne out well enough to join the candidates of one lookup */
    uint8_t believed; /* and so many, well enough to be a profile */
    uint8_t partial;  /* so many were in a walk for which the site vouches in part */
    uint8_t names;    /* distinct ones that have walked it, up to WEAK_NAMES */
    uint8_t closed;   /* walks that showed it to end here */
    uint8_t pre, always, post;
    uint8_t missed;
    uint8_t traits;
    uint8_t system; /* enum client_kind: what the client's other queries showed when it was last walked */
    uint8_t reached[MAX_SUFFIXES];
    uint8_t suffix_first[MAX_NDOTS], given_first[MAX_NDOTS]; /* by the dots in the name */
    uint16_t name_digests[WEAK_NAMES];
    uint16_t ends[MAX_SUFFIXES];
    uint8_t wire[];
};

static inline struct name list_suffix(const struct search_list *list, size_t i)
{
    size_t start = i ? list->ends[i - 1] : 0;

    return (struct name){list->wire + start, list->ends[i] - start};
}

/* The position of `suffix` at or after `from`, or the list's count. */
static inline size_t list_position(const struct search_list *list, struct name suffix, size_t from)
{
    while (from < list->count && !name_equal(list_suffix(list, from), suffix))
        from++;
    return from;
}

static inline bool list_is_varied(const struct search_list *list)
{
    return list->names > 1;
}

/* Whether the list is believed, and is no other list with a candidate lost or a stranger's query attached. */
bool list_is_profile(const struct learner *learner, const struct search_list *list);
