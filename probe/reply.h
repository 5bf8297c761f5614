/* What a response says about the name that was asked. */
#pragma once

#include "base/name.h"
#include "probe/texts.h"

enum reply_kind {
    REPLY_SILENCE,  /* no response came */
    REPLY_FAILURE,  /* the response says nothing about the name */
    REPLY_REFERRAL, /* the name is in `zone`, which other servers hold */
    REPLY_ABSENT,
    REPLY_NODATA, /* also for an alias that leads to nothing */
    REPLY_DATA,
};

struct reply {
    enum reply_kind kind;
    const char *reason; /* for the kinds before REPLY_ABSENT */
    /* The records of the type asked, at the end of any aliases. For an alias that the server did not follow, its
     * target. For a referral, the name servers. */
    struct texts answers;
    const char *alias;    /* the target of the name's own CNAME, or NULL */
    struct name zone;     /* of a referral */
    struct name primary;  /* the server that a SOA in the answer names, or the root */
    struct name wildcard; /* the one that DNSSEC records say the response was made from, or the root */
    bool authoritative, recursive;
    bool dnssec;          /* the server understood the request for DNSSEC records */
    bool compact;         /* a denial made up for this very name (RFC 9824) that lists no type of data */
    bool private_address; /* one for use inside a site, among the answers or the glue; loopback is not one */
};

static inline bool reply_is_conclusive(const struct reply *reply)
{
    return reply->kind >= REPLY_ABSENT;
}

enum reply_reading {
    READING_STRAY,     /* not a response to this query; `out` is untouched */
    READING_TRUNCATED, /* likewise untouched */
    READING_DONE,
};

/* Reads untrusted bytes as the response to the query with this id, name and type. `out` points into the arena. */
enum reply_reading reply_read(struct reply *out, const uint8_t *wire, size_t size, uint16_t id, struct name name,
                              uint16_t type, struct arena *arena);
