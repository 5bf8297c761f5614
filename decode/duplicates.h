/* Tells a mirror's second copy of a UDP message from a retry. */
#pragma once

#include "base/clock.h"
#include "decode/headers.h"

enum { DUPLICATES_MEMORY = 2048 }; /* messages */
#define DUPLICATES_WINDOW (100 * MILLISECOND)
#define DUPLICATES_BLIND_WINDOW (10 * MILLISECOND) /* with no IP id and no other path to go by */
#define DUPLICATES_LEAST_RETRY INT64_C(50)         /* microseconds: no round trip is quicker */

struct duplicates *duplicates_create(void);
void duplicates_destroy(struct duplicates *duplicates);

struct fingerprint {
    uint64_t digest; /* of all that a copy shares */
    uint64_t ends;   /* the same both ways */
};

/* Of headers that end at a datagram. Taken before that is parsed, it has the check's memory at hand in time. */
struct fingerprint duplicates_fingerprint(struct duplicates *duplicates, const struct headers *headers);

/* Remembers the message, unless it is a copy. */
bool duplicates_check(struct duplicates *duplicates, struct fingerprint print, const struct headers *headers,
                      const struct message *message);
