/* One question that a probe asks, its bytes on the wire, and what came back. */
#pragma once

#include "decode/wire.h"
#include "probe/reply.h"

struct query {
    struct name name;
    uint16_t type;
    struct reply reply;
};

/* A header, the longest name, its type and class, and an OPT record with one empty option. */
enum { QUERY_MAX_SIZE = DNS_HEADER_SIZE + NAME_MAX_SIZE + 1 + 4 + 11 + 4 };

/* Asks for recursion and for DNSSEC records, and carries PROBE_OPTION. Gives the size. */
size_t query_write(uint8_t out[static QUERY_MAX_SIZE], const struct query *query, uint16_t id);

/* A new random label under `parent`, in the arena. False if `parent` leaves no room for one that no one would choose.
 */
bool query_random_name(struct name *out, struct name parent, struct arena *arena);

/* A mnemonic in any case, or TYPEnnn. Types that hold no data of their own, such as ANY and AXFR, are refused. */
bool query_type_parse(uint16_t *out, const char *text, struct error *error);

struct type_text {
    char text[16];
};

struct type_text query_type_text(uint16_t type);
