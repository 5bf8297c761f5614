/* Tells a mirror's second copy of a UDP message from a retry. */
#pragma once

#include "base/clock.h"
#include "decode/message.h"

enum { DUPLICATES_MEMORY = 2048 }; /* messages */
#define DUPLICATES_WINDOW (100 * MILLISECOND)
#define DUPLICATES_BLIND_WINDOW (10 * MILLISECOND) /* with no IP id and no other path to go by */
#define DUPLICATES_LEAST_RETRY INT64_C(50)         /* microseconds: no round trip is quicker */

struct duplicates *duplicates_create(void);
void duplicates_destroy(struct duplicates *duplicates);

/* Remembers the message, unless it is a copy. `ip_id` and `path` are those of struct walk. */
bool duplicates_check(struct duplicates *duplicates, const struct message *message, uint32_t ip_id, uint64_t path);
