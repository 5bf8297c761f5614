#include "decode/records.h"

#include "base/memory.h"

enum { BLOCK = 16 };

/* Lower-cases the ASCII letters of a block. Label lengths are below 'A', so whole runs of labels can pass. */
static inline void fold_block(uint8_t *to, const uint8_t *from)
{
    uint8_t __attribute__((vector_size(BLOCK))) bytes;

    memcpy(&bytes, from, BLOCK);
    bytes |= (__typeof__(bytes))(bytes - 'A' <= 'Z' - 'A') & 0x20;
    memcpy(to, &bytes, BLOCK);
}

/* May read and write up to `most` bytes. Most names take two blocks, whatever their size, and so no branch is missed.
 */
static inline void fold(uint8_t *to, const uint8_t *from, size_t size, size_t most)
{
    size_t last = MIN_OF(MAX_OF(size, 2 * (size_t)BLOCK), most);

    if (last < BLOCK) {
        for (size_t i = 0; i < size; i++)
            to[i] = from[i] >= 'A' && from[i] <= 'Z' ? from[i] | 0x20 : from[i];
        return;
    }
    last -= BLOCK;
    fold_block(to, from);
    for (size_t at = BLOCK; at < last; at += BLOCK)
        fold_block(to + at, from + at);
    fold_block(to + last, from + last);
}

/* The size of the labels before a zero or a pointer, or SIZE_MAX if neither comes whole. */
static inline size_t run_size(const uint8_t *at, size_t left)
{
    size_t size = 0;

    while (size < left && at[size] - 1U < NAME_MAX_LABEL)
        size += at[size] + (size_t)1;
    if (size >= left || size > NAME_MAX_SIZE || (at[size] && (at[size] < DNS_POINTER || size + 1 == left)))
        return SIZE_MAX;
    return size;
}

/* Where a pointer leads, or NULL. It must lead back from the run that it ends, so that no loop is possible. */
static inline const uint8_t *follow(const struct records *records, const uint8_t *run, const uint8_t *pointer)
{
    ptrdiff_t offset = (pointer[0] & ~DNS_POINTER) << 8 | pointer[1];

    return offset >= DNS_HEADER_SIZE && offset < run - records->message.at ? records->message.at + offset : NULL;
}

struct name records_name(const struct records *records, struct cursor *in, struct name_buffer *out)
{
    const uint8_t *run = in->at, *end = in->end;
    size_t total = 0;

    for (unsigned jumps = 0; run && jumps <= NAME_MAX_LABELS; jumps++) {
        size_t size = run_size(run, (size_t)(end - run));

        if (size > NAME_MAX_SIZE - total)
            break;
        fold(out->wire + total, run, size, MIN_OF((size_t)(records->message.end - run), sizeof out->wire - total));
        total += size;
        if (!jumps)
            in->at += size + (run[size] ? 2 : 1);
        if (!run[size]) {
            out->size = (uint8_t)total;
            return name_of(out);
        }
        run = follow(records, run, run + size);
        end = records->message.end;
    }
    cursor_fail(in);
    out->size = 0;
    return name_of(out);
}

static inline void skip_name(struct records *records)
{
    const uint8_t *run = records->in.at;
    size_t size = run_size(run, cursor_left(&records->in));

    if (size == SIZE_MAX || (run[size] && !follow(records, run, run + size)))
        cursor_fail(&records->in);
    else
        records->in.at += size + (run[size] ? 2 : 1);
}

void records_skip_questions(struct records *records, unsigned count)
{
    for (; count && !records->in.failed; count--) {
        skip_name(records);
        cursor_take(&records->in, 4);
    }
}

void records_begin(struct records *records, const uint8_t *wire, size_t size)
{
    if (size < DNS_HEADER_SIZE) {
        *records = (struct records){.in.failed = true};
        return;
    }
    records_begin_at_questions(records, wire, size);
    records_skip_questions(records, (unsigned)(wire[4] << 8 | wire[5]));
}

bool records_next(struct records *records, struct record *out)
{
    uint32_t number = records->read;

    if (number == records->ends[SECTION_ADDITIONAL])
        return false;
    records->read++;
    out->section =
        (enum section)((number >= records->ends[SECTION_ANSWER]) + (number >= records->ends[SECTION_AUTHORITY]));

    const uint8_t *owner = records->in.at;
    skip_name(records);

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
