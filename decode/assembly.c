#include "decode/assembly.h"

#include <assert.h>
#include <string.h>

#include "base/memory.h"

bool assembly_add(struct assembly *assembly, uint32_t offset, struct cursor piece)
{
    assert(cursor_left(&piece));
    if (offset > ASSEMBLY_SIZE || cursor_left(&piece) > ASSEMBLY_SIZE - offset)
        return false;

    struct run *runs = assembly->runs, joined = {offset, offset + (uint32_t)cursor_left(&piece)};
    uint32_t first = 0, after;

    while (first < assembly->count && runs[first].end < joined.start)
        first++;
    for (after = first; after < assembly->count && runs[after].start <= joined.end; after++)
        joined = (struct run){MIN_OF(joined.start, runs[after].start), MAX_OF(joined.end, runs[after].end)};
    if (after == first && assembly->count == ASSEMBLY_RUNS)
        return false;

    memmove(runs + first + 1, runs + after, (assembly->count - after) * sizeof *runs);
    runs[first] = joined;
    assembly->count = assembly->count + 1 - (after - first);
    memcpy(assembly->bytes + offset, piece.at, cursor_left(&piece));
    return true;
}

bool assembly_covers(const struct assembly *assembly, uint32_t offset, size_t size)
{
    for (const struct run *run = assembly->runs; run < assembly->runs + assembly->count; run++)
        if (run->start <= offset && offset + size <= run->end)
            return true;
    return false;
}

bool assembly_contradicts(const struct assembly *assembly, uint32_t offset, struct cursor piece)
{
    for (const struct run *run = assembly->runs; run < assembly->runs + assembly->count; run++) {
        size_t start = MAX_OF(run->start, offset), end = MIN_OF(run->end, offset + cursor_left(&piece));

        if (start < end && memcmp(assembly->bytes + start, piece.at + (start - offset), end - start) != 0)
            return true;
    }
    return false;
}

void assembly_shift(struct assembly *assembly, uint32_t size)
{
    uint32_t kept = 0;

    if (!size)
        return;
    for (uint32_t i = 0; i < assembly->count; i++) {
        struct run run = {MAX_OF(assembly->runs[i].start, size), assembly->runs[i].end};

        if (run.end <= size)
            continue;
        memmove(assembly->bytes + (run.start - size), assembly->bytes + run.start, run.end - run.start);
        assembly->runs[kept++] = (struct run){run.start - size, run.end - size};
    }
    assembly->count = kept;
}
