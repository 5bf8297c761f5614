/* The thresholds by which lookups are rebuilt and search lists are learned. docs/method.md explains the method. */
#pragma once

#include "base/clock.h"

/* Time-outs. */

/* glibc's default: two tries of 5 s, and a second to spare. No lookup is quiet for longer, and none asks again later.
 */
#define LONGEST_SILENCE (11 * SECOND)
/* One try of 5 s, the longest default, and its slack. A lookup that has its responses is over after this. */
#define USUAL_TIME_OUT (5500 * MILLISECOND)
/* The shortest default, Windows' 1 s, and its slack. No lookup is closed sooner but for want of room. */
#define SHORTEST_HOLD (1200 * MILLISECOND)
/* No library gives up on a query sooner. */
#define LEAST_TIME_OUT (400 * MILLISECOND)
/* Time-outs are set in seconds, and musl halves them. */
#define TIME_OUT_UNIT (500 * MILLISECOND)
/* Losses come in spells. For so long after one, a pause may be a time-out. */
#define LOSSY_TIME MINUTE

/* A step that takes this long holds its search up: it is the shortest default time-out. */
#define SLOW_STEP SECOND

/* A client's pace: the gap between a response and the query that it causes. */

/* Allows for a busy host, however quick it has been. */
#define LEAST_WINDOW (40 * MILLISECOND)
/* Allows for a satellite link, until the pace is known. */
#define FIRST_WINDOW (700 * MILLISECOND)
/* A longer gap is a time-out, and says nothing of the pace. */
#define LONGEST_GAP (900 * MILLISECOND)
/* The most by which a client that was quick can have slowed down, as when it moves to a VPN. */
#define SLOWEST_PACE SECOND
/* A library on the LAN goes on within this. Without other evidence, a longer gap is a program's. */
#define UNPROVEN_GAP (10 * MILLISECOND)
/* A log's stamp may be put on this long after the deed, by a thread of the server, syslog or a container runtime. */
#define STAMP_LAG (20 * MILLISECOND)
/* Between the A and AAAA queries that a library sends together. */
#define PAIR_GAP (20 * MILLISECOND)
/* A library that asks for a CNAME's target does so at once, or after one lost packet. */
#define FOLLOW_UP_TIME (2500 * MILLISECOND)

enum {
    /* A query pairs with a later one, and not with an earlier, if the later is this many times as close. */
    CLOSER_COMPANION = 16,
    /* glibc starts over with a larger buffer without a pause: within this fraction of the window. */
    IMMEDIATE_FRACTION = 8,
};

/* A crowd: more open exchanges under one first label than two whole searches make. Each costs a bounded effort. */
enum {
    CROWD_EXCHANGES = 64,
    CROWD_NAME_BYTES = 4096, /* or fewer, with names as long as this in all */
    CROWD_NEIGHBOURS = 16,   /* the walks before an exchange, and the exchanges after it, that are looked at */
    CROWD_RIVALS = 6,        /* of which so many are weighed in full */
    RIVAL_BYTES = 96,        /* a name counts as one more rival for each so many bytes */
};

/* A browser's random labels. */

/* Chromium sends them together, so only a busy host spreads them at all. */
#define BURST_TIME (250 * MILLISECOND)
/* A system that resolves them in turn, over a slow VPN, takes this long. Only plain gibberish is given it. */
#define SLOW_BURST_TIME (3 * SECOND)
/* They are asked again within this: by the system's resolver after the browser's, or after a time-out. */
#define BURST_MEMORY MINUTE

enum { BURST_LABELS = 3, LEAST_LETTERS = 7, MOST_LETTERS = 15 };
/* Three random labels come to 22 on average, give or take 12, and three host names to -20. Between these is doubt. */
enum { LEAST_ODDNESS = 3, MOST_WORDS_ODDNESS = -8 };
/* Nineteen random labels in twenty are at least this odd, and few words are. */
enum { LEAST_SLOW_ODDNESS = -3 };

/* Search lists. */

/* As long as a holiday: after it, nothing says that the address is still the same machine's. */
#define FORGETTING_TIME (30 * DAY)
/* A list that is in use is walked within the hour. */
#define IDLE_LIST_TIME HOUR

enum {
    /* Walks of other lists, after which an idle list is forgotten: the address has changed hands. */
    RETIRING_WALKS = 8,
    /* Walks of one list, after which another list is a surprise. A list from an earlier run starts with as many. */
    MATURE_WALKS = 4,
    /* Chance joins two names once, and a program repeats its own: two walks bear a move out, or three of one name. */
    CONFIRMING_WALKS = 2,
    CONFIRMING_REPEATS = 3,
    /* Distinct names that bear out a list for which the site vouches in part, though the client has another. */
    CONTRADICTED_NAMES = 3,
    /* And one for which nothing vouches: more than a program has services. */
    WEAK_NAMES = 5,
    /* Windows, then Apple, then both again: an address that changes hands does so less often. */
    SHARED_CHANGES = 4,
    /* nslookup counts its ids from 1, where libraries draw them at random. */
    MOST_NSLOOKUP_ID = 255,
    /* Failed long names without a suffix that show `never`. Fewer may all have had a trailing dot. */
    UNSEARCHED_PROOF = 3,
    /* A list with this fraction of the busiest one's walks is another library's, behind a shared address. */
    RIVAL_FRACTION = 6,
    /* Walks that end a list in one place, after which that is more than lost packets. */
    CLOSING_WALKS = 3,
    /* Unless a longer list has so many times as many: a feed loses one packet in 40, and one in 4 if it is lossy. */
    LOSS_ODDS = 40,
    LOSSY_ODDS = 4,
};
