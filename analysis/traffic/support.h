/*
 * What one walk says for a search list. A library applies its list to every name, whereas a program makes a sequence
 * for its own names, and that is no search however often it repeats.
 */
#pragma once

#include "analysis/traffic/known.h"
#include "analysis/traffic/lookup.h"

/* How a walk was made, beyond what its lookup holds. */
enum manner {
    MANNER_PAIRED = 1 << 0,      /* A and AAAA were asked together, as by getaddrinfo() */
    MANNER_ONE_PORT = 1 << 1,    /* and from one port */
    MANNER_PROMPT = 1 << 2,      /* it went on at once */
    MANNER_INTERRUPTED = 1 << 3, /* a time-out came between two candidates, so some may have been skipped */
    MANNER_TIED = 1 << 4,        /* the clock does not show the order of two of its suffixes */
    MANNER_CROWDED = 1 << 5,     /* another lookup under its label was going on, so the two may be mixed up */
};

/* The weakest first. */
enum support {
    SUPPORT_NONE,    /* no library would have done this */
    SUPPORT_WEAK,    /* one name under several domains, as a program's fallback is too */
    SUPPORT_PARTIAL, /* the site vouches for a part of it */
    SUPPORT_PROMPT,  /* and it was made as a library makes it */
    SUPPORT_STRONG,  /* only a search list explains it */
};

enum support support_of(const struct lookup *lookup, unsigned manner, const struct known_suffixes *known);

/* Whether a protocol itself has programs try `given` under `from` and then under `to`. Either may be the root. */
bool support_is_protocol(struct name given, struct name from, struct name to, uint16_t type);
