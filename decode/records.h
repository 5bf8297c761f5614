/* Reads the names and records of a DNS message in place. Any bytes are safe. */
#pragma once

#include "base/cursor.h"
#include "base/memory.h"
#include "base/name.h"
#include "decode/wire.h"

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

/* Where `count` questions at `in` end, or NULL if they are malformed. */
const uint8_t *records_skip_questions(const uint8_t *wire, struct cursor in, unsigned count);

/*
 * What follows runs for every record of every packet. It is inline so that a reader's cursors can stay in registers.
 */

enum { FOLD_BLOCK = 16 };

/* Lower-cases the ASCII letters of a block. Label lengths are below 'A', so whole runs of labels can pass. */
static inline void records_fold_block(uint8_t *to, const uint8_t *from)
{
    typedef int8_t signed_block __attribute__((vector_size(FOLD_BLOCK)));
    uint8_t __attribute__((vector_size(FOLD_BLOCK))) bytes;

    memcpy(&bytes, from, FOLD_BLOCK);
    /* The capitals become the highest signed bytes, which one instruction finds. */
    bytes |= (__typeof__(bytes))((signed_block)(bytes + (INT8_MAX - 'Z')) > INT8_MAX - ('Z' - 'A' + 1)) & 0x20;
    memcpy(to, &bytes, FOLD_BLOCK);
}

/* May read and write up to `most` bytes. Most names take two blocks, whatever their size, and so no branch is missed.
 */
static inline void records_fold(uint8_t *to, const uint8_t *from, size_t size, size_t most)
{
    size_t last = MIN_OF(MAX_OF(size, 2 * (size_t)FOLD_BLOCK), most);

    if (last < FOLD_BLOCK) {
        for (size_t i = 0; i < size; i++)
            to[i] = from[i] >= 'A' && from[i] <= 'Z' ? from[i] | 0x20 : from[i];
        return;
    }
    last -= FOLD_BLOCK;
    records_fold_block(to, from);
    for (size_t at = FOLD_BLOCK; at < last; at += FOLD_BLOCK)
        records_fold_block(to + at, from + at);
    records_fold_block(to + last, from + last);
}

/* The size of the labels before a zero or a pointer, or SIZE_MAX if neither comes whole. */
static inline size_t records_run_size(const uint8_t *at, size_t left)
{
    for (size_t size = 0, most = MIN_OF(left, NAME_MAX_SIZE + (size_t)1); size < most; size += at[size] + (size_t)1) {
        if (!at[size])
            return size;
        if (at[size] > NAME_MAX_LABEL)
            return at[size] >= DNS_POINTER && size + 1 < left ? size : SIZE_MAX;
    }
    return SIZE_MAX;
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

/* The bytes that the name at `in` takes, or 0 if it is malformed. */
static inline size_t records_name_size(const uint8_t *wire, const struct cursor *in)
{
    const uint8_t *run = in->at;
    size_t left = cursor_left(in);

    if (left >= 2 && *run >= DNS_POINTER) /* most are only a pointer */
        return records_follow(wire, run, run) ? 2 : 0;

    size_t size = records_run_size(run, left);
    if (size == SIZE_MAX)
        return 0;
    return !run[size] ? size + 1 : records_follow(wire, run, run + size) ? size + 2 : 0;
}

/* Reads all of the record at `in` but its section, and steps over it. False, with `in` as it was, if it is malformed.
 */
__attribute__((always_inline)) static inline bool records_read(const uint8_t *wire, struct cursor *in,
                                                               struct record *out)
{
    size_t owner = records_name_size(wire, in), left = cursor_left(in);

    if (!owner || left < owner + 10)
        return false;

    const uint8_t *fixed = in->at + owner;
    size_t size = u16_at(fixed + 8);
    if (left < owner + 10 + size)
        return false;
    out->owner = cursor_over(in->at, owner);
    out->type = u16_at(fixed);
    out->class = u16_at(fixed + 2);
    out->ttl = u32_at(fixed + 4);
    out->rdata = cursor_over(fixed + 10, size);
    in->at = out->rdata.end;
    return true;
}
