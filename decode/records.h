/* Reads the names and records of a DNS message in place. Any bytes are safe. */
#pragma once

#include "base/cursor.h"
#include "base/name.h"

enum { DNS_HEADER_SIZE = 12, CLASS_IN = 1 };

enum section { SECTION_ANSWER, SECTION_AUTHORITY, SECTION_ADDITIONAL, SECTION_END };

/* Both cursors point into the message; records_name() reads a name from either. */
struct record {
    enum section section;
    struct cursor owner, rdata;
    uint16_t type, class;
    uint32_t ttl;
};

struct records {
    struct cursor message; /* all of it */
    struct cursor in;      /* `in.failed` tells a fault from the end */
    enum section section;
    uint16_t left[SECTION_END];
};

/* Starts after the questions. */
void records_begin(struct records *records, const uint8_t *wire, size_t size);
/* False after the last record, and at the first fault. */
bool records_next(struct records *records, struct record *out);

/*
 * Reads a name at `in`, expanded and in lower case, and steps over it. If it is malformed, `in` fails and the name is
 * the root. The result is a view of `out`.
 */
struct name records_name(const struct records *records, struct cursor *in, struct name_buffer *out);

/* Starts at the questions, for a caller that reads or skips them itself. The message has a whole header. */
static inline struct records records_at_questions(const uint8_t *wire, size_t size)
{
    struct cursor counts = cursor_over(wire + 6, 6);
    struct records records = {.message = cursor_over(wire, size),
                              .in = cursor_over(wire + DNS_HEADER_SIZE, size - DNS_HEADER_SIZE)};

    for (int section = 0; section < SECTION_END; section++)
        records.left[section] = cursor_u16(&counts);
    return records;
}

void records_skip_questions(struct records *records, unsigned count);
