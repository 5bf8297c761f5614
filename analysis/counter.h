/*
 * The names of the counters that are stored by the minute. They are part of the database format: add, never rename.
 * A name that ends in a dot is a family, completed by a word or a number.
 */
#pragma once

#define COUNTER_PACKETS "packets"       /* read from the source: those used, and those under "skipped." */
#define COUNTER_MESSAGES "messages"     /* decoded, both sides, duplicates included */
#define COUNTER_DUPLICATES "duplicates" /* a mirror's second copies */
#define COUNTER_QUERIES "queries"       /* client side, without duplicates */
#define COUNTER_RESPONSES "responses"   /* likewise */
#define COUNTER_UPSTREAM_QUERIES "upstream-queries"
#define COUNTER_UPSTREAM_RESPONSES "upstream-responses"
#define COUNTER_PROBE_MESSAGES "probe-messages" /* traffic of namesake's own probes */
#define COUNTER_LOOKUPS "lookups"
#define COUNTER_UNANSWERED "unanswered"           /* client queries whose response was not seen */
#define COUNTER_UNASKED "unasked"                 /* responses to clients whose query was not seen */
#define COUNTER_FOLDED_LOOKUPS "folded-lookups"   /* counted under a parent name, for want of memory */
#define COUNTER_FOLDED_UNJUDGED "folded-unjudged" /* those of them that could have hidden a finding */
#define COUNTER_FOLDED_CLIENTS "folded-clients"   /* lookups whose client got no row of its own */
#define COUNTER_OBSERVED "observed-us"            /* how much of the minute the source was up */
#define COUNTER_TYPE "type."                      /* client queries by type number */
#define COUNTER_RCODE "rcode."                    /* client responses by rcode number */
#define COUNTER_LATENCY "latency." /* exchanges answered in under 2^N microseconds, and not under half that */
/* "log.FORMAT", "log.FORMAT.rcodes" and "log.FORMAT.answers" are named in decode/logs/formats.c. */
#define COUNTER_SKIPPED "skipped." /* packets that gave no message, by reason */
#define COUNTER_LOST "lost."       /* packets lost before they were read: kernel, interface, queue */
/* A card drops packets of every kind, before the filter, so this one is part of no total. */
#define COUNTER_CARD_DROPS COUNTER_LOST "interface"
#define COUNTER_EVICTED "evicted." /* entries forced out of a full table, by table */
