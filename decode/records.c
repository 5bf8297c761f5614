#include "decode/records.h"

size_t records_expand(const uint8_t *wire, const uint8_t *wire_end, const uint8_t *run, const uint8_t *end,
                      struct name_buffer *restrict out)
{
    size_t total = 0, taken = 0;

    for (unsigned jumps = 0; run && jumps <= NAME_MAX_LABELS; jumps++) {
        size_t size = records_run_size(run, (size_t)(end - run));

        if (size > NAME_MAX_SIZE - total)
            break;
        records_fold(out->wire + total, run, size, MIN_OF((size_t)(wire_end - run), sizeof out->wire - total));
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

const uint8_t *records_skip_questions(const uint8_t *wire, struct cursor in, unsigned count)
{
    for (; count; count--) {
        size_t size = records_name_size(wire, &in);

        if (!size || !cursor_take(&in, size + 4))
            return NULL;
    }
    return in.at;
}

void records_begin(struct records *records, const uint8_t *wire, size_t size)
{
    struct cursor in = cursor_over(wire, size);

    *records = (struct records){.message = in};
    cursor_take(&in, 4);

    unsigned questions = cursor_u16(&in);
    for (size_t section = 0, sum = 0; section < SECTION_END; section++)
        records->ends[section] = (uint32_t)(sum += cursor_u16(&in));

    const uint8_t *first = in.failed ? NULL : records_skip_questions(wire, in, questions);
    if (first)
        in.at = first;
    else
        cursor_fail(&in);
    records->in = in;
}

bool records_next(struct records *records, struct record *out)
{
    uint32_t number = records->read;

    if (number == records->ends[SECTION_ADDITIONAL])
        return false;
    records->read++;
    out->section =
        (enum section)((number >= records->ends[SECTION_ANSWER]) + (number >= records->ends[SECTION_AUTHORITY]));
    if (records_read(records->message.at, &records->in, out))
        return true;
    cursor_fail(&records->in);
    return false;
}
