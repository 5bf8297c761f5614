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

/*
 * What follows runs for every record of every packet. It is inline so that a reader's cursors can stay in registers.
 */

/* The size of the labels before a zero or a pointer, or SIZE_MAX if neither comes whole. */
static inline size_t records_run_size(const uint8_t *at, size_t left)
{
    size_t size = 0;

    while (size < left && at[size] - 1U < NAME_MAX_LABEL)
        size += at[size] + (size_t)1;
    if (size >= left || size > NAME_MAX_SIZE || (at[size] && (at[size] < DNS_POINTER || size + 1 == left)))
        return SIZE_MAX;
    return size;
}

/* Where a pointer leads, or NULL. It must lead back from the run that it ends, so that no loop is possible. */
static inline const uint8_t *records_follow(const uint8_t *wire, const uint8_t *run, const uint8_t *pointer)
{
    ptrdiff_t offset = (pointer[0] & ~DNS_POINTER) << 8 | pointer[1];

    return offset >= DNS_HEADER_SIZE && offset < run - wire ? wire + offset : NULL;
}

/* The bytes that the name takes between `run` and `end`, or 0 if it is malformed. */
size_t records_expand(const uint8_t *wire, const uint8_t *wire_end, const uint8_t *run, const uint8_t *end,
                      struct name_buffer *restrict out);

/*
 * Reads a name at `in`, expanded and in lower case, and steps over it. If it is malformed, `in` fails and the name is
 * the root. The result is a view of `out`.
 */
static inline struct name records_name(const struct records *records, struct cursor *in, struct name_buffer *out)
{
    size_t taken = records_expand(records->message.at, records->message.end, in->at, in->end, out);

    in->at += taken;
    if (!taken)
        cursor_fail(in);
    return name_of(out);
}

static inline void records_skip_name(struct records *records)
{
    const uint8_t *run = records->in.at;
    size_t size = records_run_size(run, cursor_left(&records->in));

    if (size == SIZE_MAX || (run[size] && !records_follow(records->message.at, run, run + size)))
        cursor_fail(&records->in);
    else
        records->in.at += size + (run[size] ? 2 : 1);
}

static inline void records_skip_questions(struct records *records, unsigned count)
{
    for (; count && !records->in.failed; count--) {
        records_skip_name(records);
        cursor_take(&records->in, 4);
    }
}

/* False after the last record, and at the first fault. */
static inline bool records_next(struct records *records, struct record *out)
{
    uint32_t number = records->read;

    if (number == records->ends[SECTION_ADDITIONAL])
        return false;
    records->read++;
    out->section =
        (enum section)((number >= records->ends[SECTION_ANSWER]) + (number >= records->ends[SECTION_AUTHORITY]));

    const uint8_t *owner = records->in.at;
    records_skip_name(records);

    const uint8_t *bytes = cursor_take(&records->in, 10);
    if (!bytes)
        return false;

    struct cursor fixed = cursor_over(bytes, 10);
    out->owner = cursor_over(owner, (size_t)(bytes - owner));
    out->type = cursor_u16(&fixed);
    out->class = cursor_u16(&fixed);
    out->ttl = cursor_u32(&fixed);

    size_t size = cursor_u16(&fixed);
    if (!cursor_take(&records->in, size))
        return false;
    out->rdata = cursor_over(fixed.end, size);
    return true;
}
