/*
 * Allocation that does not fail. When memory runs out the process says so and exits with status 1 at once. Every
 * write to the database is a transaction, so nothing committed is lost, and no caller needs a recovery path.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define MIN_OF(a, b) ((a) < (b) ? (a) : (b))
#define MAX_OF(a, b) ((a) > (b) ? (a) : (b))

_Noreturn void memory_exhausted(void);

/* Zeroed memory for `count` items. Release all of these with free(). */
void *memory_alloc(size_t count, size_t size) __attribute__((returns_nonnull, malloc));
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
/* Not zeroed, and aligned to a cache line. */
void *memory_aligned(size_t size) __attribute__((returns_nonnull, malloc));
char *memory_strdup(const char *text) __attribute__((returns_nonnull, malloc));
char *memory_printf(const char *format, ...) __attribute__((returns_nonnull, format(printf, 1, 2)));

/* The part of the heap that may have no pages yet. */
struct fresh_heap {
    char *at, *end;
};

/*
 * Readies the heap for work within `budget` bytes. calloc() must clear what it gives from then on, so call it after
 * making the tables that may stay untouched.
 */
typedef struct fresh_heap grow_heap_fn(uint64_t budget);

/* Makes the heap grow now, by as much as the allocator is tuned to, and asks for huge pages there. */
struct fresh_heap memory_grow_heap(void);
/* Work for an idle thread: has the system supply the next of those pages now. False if there are no more. */
bool memory_map_ahead(struct fresh_heap *heap);

/* Asks for memory that will soon be read. The address need not be valid. */
static inline void memory_prefetch_line(const void *address)
{
    __builtin_prefetch(address);
    __asm__ volatile(""); /* or GCC drops the calls of a function that only prefetches, as having no effect */
}

static inline void memory_prefetch(const void *block, size_t size)
{
    for (size_t offset = 0; offset < size; offset += 64)
        memory_prefetch_line((const void *)((uintptr_t)block + offset));
    memory_prefetch_line((const void *)((uintptr_t)block + size - 1));
}

/* The same, for whole lines that will be written. */
static inline void memory_prefetch_to_write(const void *block, size_t size)
{
    for (size_t offset = 0; offset < size; offset += 64) {
#ifdef __x86_64__ /* where compilers leave the instruction out unless they are told the model */
        __asm__("prefetchw (%0)" : : "r"((uintptr_t)block + offset));
#else
        __builtin_prefetch((const char *)((uintptr_t)block + offset), 1);
#endif
    }
}

/* Passes on the result of a library's allocating function, and treats NULL as exhaustion. */
void *memory_check(void *block) __attribute__((returns_nonnull));
