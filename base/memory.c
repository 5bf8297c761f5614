#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

void memory_exhausted(void)
{
    fputs("namesake: out of memory\n", stderr);
    _exit(1);
}

void *memory_check(void *block)
{
    if (!block)
        memory_exhausted();
    return block;
}

/* Large tables are read at random, so huge pages save both page faults and misses of the TLB. */
static void *advise(void *block, size_t size)
{
    if (size >= HUGE_PAGE) {
        size_t skipped = (size_t)((uintptr_t)block % (uintptr_t)sysconf(_SC_PAGESIZE));

        madvise((char *)block - skipped, size + skipped, MADV_HUGEPAGE);
    }
    return block;
}

void *memory_alloc(size_t count, size_t size)
{
    return advise(memory_check(calloc(count ? count : 1, size)), count * size);
}

void *memory_resize(void *block, size_t count, size_t size)
{
    return advise(memory_check(reallocarray(block, count ? count : 1, size)), count * size);
}

void *memory_aligned(size_t size)
{
    void *block;

    if (posix_memalign(&block, size < HUGE_PAGE ? CACHE_LINE : HUGE_PAGE, size))
        memory_exhausted();
    return advise(block, size);
}

struct fresh_heap memory_grow_heap(void)
{
    char *start = sbrk(0);
    void *volatile block = malloc(HUGE_PAGE); /* so that the heap grows now */
    char *end = sbrk(0);
    advise(start, (size_t)(end - start));
    free(block);
    return (struct fresh_heap){start + -(uintptr_t)start % HUGE_PAGE, end};
}

bool memory_map_ahead(struct fresh_heap *heap)
{
    if (heap->end - heap->at < HUGE_PAGE || madvise(heap->at, HUGE_PAGE, MADV_POPULATE_WRITE))
        return false;
    heap->at += HUGE_PAGE;
    return true;
}

char *memory_strdup(const char *text)
{
    return memory_check(strdup(text));
}

char *memory_printf(const char *format, ...)
{
    char *text;
    va_list arguments;

    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return memory_check(length < 0 ? NULL : text);
}
