/* Reads the names and records of a DNS message in place. Any bytes are safe. */
#pragma once

#include "base/cursor.h"
#include "base/name.h"

enum { DNS_HEADER_SIZE = 12, DNS_POINTER = 0xc0, CLASS_IN = 1 };

enum section { SECTION_ANSWER, SECTION_AUTHORITY, SECTION_ADDITIONAL, SECTION_END };

/* Both cursors point into the message; records_name() reads a name from either. */
struct record {
    enum section section;
    struct cursor owner, rdata;
    uint16_t type, class;
    uint32_t ttl;
};

struct records {
    struct cursor message;      /* all of it */
    struct cursor in;           /* `in.failed` tells a fault from the end */
    uint32_t read;              /* records so far */
    uint32_t ends[SECTION_END]; /* the number of records up to the end of each section */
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
static inline void records_begin_at_questions(struct records *records, const uint8_t *wire, size_t size)
{
    struct cursor counts = cursor_over(wire + 6, 6);

    records->message = cursor_over(wire, size);
    records->in = cursor_over(wire + DNS_HEADER_SIZE, size - DNS_HEADER_SIZE);
    records->read = 0;
    records->ends[SECTION_ANSWER] = cursor_u16(&counts);
    records->ends[SECTION_AUTHORITY] = records->ends[SECTION_ANSWER] + cursor_u16(&counts);
    records->ends[SECTION_ADDITIONAL] = records->ends[SECTION_AUTHORITY] + cursor_u16(&counts);
}

void records_skip_questions(struct records *records, unsigned count);
