/* Lays the two copies of each paired message side by side, one piece at a time. */
#pragma once

#include "nat/audit/matching.h"
#include "nat/audit/trace.h"

enum piece {
    PIECE_RRSET,    /* the addresses of one A or AAAA RRset */
    PIECE_QUESTION, /* the address in a PTR question */
    PIECE_OWNER,    /* the address in the owner of a PTR RRset */
};

/* Valid only during the call that is given it. */
struct crossing {
    const struct sighting *pair[2]; /* by realm */
    enum realm from, server;
    struct address asked; /* in a reply, what the client's PTR question was about, if that was seen; else none */
    bool truncated;       /* on the way */
    enum piece piece;
    struct name name; /* the owner; a reverse name is the one that the client sees */
    struct items sent, arrived;
    bool is_signed; /* it arrived with a signature that covers it */
};

struct crossing_visitor {
    void (*message)(void *context, const struct crossing *crossing); /* or NULL; before any piece is set */
    void (*piece)(void *context, const struct crossing *crossing);
    void *context;
};

/* In the order of the inside trace. */
void crossings_visit(const struct trace traces[static 2], const struct nat_map *map,
                     const struct crossing_visitor *visitor);
