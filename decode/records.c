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

size_t records_expand(const uint8_t *wire, const uint8_t *wire_end, const uint8_t *run, const uint8_t *end,
                      struct name_buffer *restrict out)
{
    size_t total = 0, taken = 0;

    for (unsigned jumps = 0; run && jumps <= NAME_MAX_LABELS; jumps++) {
        size_t size = records_run_size(run, (size_t)(end - run));

        if (size > NAME_MAX_SIZE - total)
            break;
        fold(out->wire + total, run, size, MIN_OF((size_t)(wire_end - run), sizeof out->wire - total));
        total += size;
        if (!jumps)
            taken = size + (run[size] ? 2 : 1);
        if (!run[size]) {
            out->size = (uint8_t)total;
            return taken;
        }
        run = records_follow(wire, run, run + size);
        end = wire_end;
    }
    out->size = 0;
    return 0;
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
