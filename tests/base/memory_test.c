#include "base/memory.h"

#include <malloc.h>

#include "tests/support.h"

Test(memory, mapping_ahead_ends_and_leaves_what_the_heap_holds)
{
    enum { HEAP = 16 << 20, BLOCK = 6 << 20 };
    mallopt(M_MMAP_THRESHOLD, HEAP);
    mallopt(M_TOP_PAD, HEAP);

    struct fresh_heap heap = memory_grow_heap();
    uint8_t *block = memset(memory_alloc(BLOCK, 1), 0x5a, BLOCK);
    size_t steps = 0;

    while (memory_map_ahead(&heap))
        cr_assert(++steps <= HEAP >> 20 && heap.at <= heap.end);
    cr_assert(block[0] == 0x5a && !memcmp(block, block + 1, BLOCK - 1));
    free(block);
}
