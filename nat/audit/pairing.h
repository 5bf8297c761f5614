/* Finds each message that crossed the device in both traces, whatever became of its addresses, ports and id. */
#pragma once

#include "nat/audit/trace.h"
#include "nat/map.h"

struct pairing {
    uint64_t pairs;
    int64_t skew; /* how far the outside clock is ahead */
};

/* Sets the partners. The traces are by realm; the map, which may be empty, only settles doubts. */
struct pairing pairing_run(struct trace traces[static 2], const struct nat_map *map);

/* The realm of the server that a pair of messages, by realm, is from or for. */
enum realm pairing_server_realm(const struct trace traces[static 2], const struct sighting *const pair[static 2],
                                const struct nat_map *map);
