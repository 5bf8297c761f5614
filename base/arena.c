#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { SMALLEST_BLOCK = 4096, LARGEST_BLOCK = 16 << 20, ALIGNMENT = 8 };

struct arena_block {
    struct arena_block *next;
    char data[];
};

static void add_block(struct arena *arena, size_t least)
{
    size_t size = MIN_OF(MAX_OF(arena->bytes / 2, SMALLEST_BLOCK) / ALIGNMENT * ALIGNMENT, LARGEST_BLOCK);

    size = MAX_OF(size, least);
    struct arena_block *block = memory_alloc(1, sizeof *block + size);
    block->next = arena->blocks;
    arena->blocks = block;
    arena->next = block->data;
    arena->room = size;
    arena->bytes += size;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    if (__builtin_mul_overflow(count, size, &size) || size > (size_t)-1 / 2)
        memory_exhausted();
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->next || size > arena->room)
        add_block(arena, size);
    arena->next += size;
    arena->room -= size;
    return arena->next - size;
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *copy = arena_alloc(arena, 1, size);

    return size ? memcpy(copy, data, size) : copy;
}

char *arena_strdup(struct arena *arena, const char *text)
{
    return arena_copy(arena, text, strlen(text) + 1);
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    size_t size = (size_t)MAX_OF(length, 0) + 1;
    char *text = arena_alloc(arena, 1, size);

    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_grow(struct arena *arena, void *old, size_t old_size, size_t size)
{
    void **list = &arena->outgrown[__builtin_ctzl(size)], *block = *list;

    if (block)
        memcpy(list, block, sizeof *list);
    else
        block = arena_alloc(arena, 1, size);
    if (old) {
        list = &arena->outgrown[__builtin_ctzl(old_size)];
        memcpy(block, old, old_size);
        *list = memcpy(old, list, sizeof *list);
    }
    return block;
}

void arena_adopt(struct arena *arena, struct arena *other)
{
    struct arena_block **end = &arena->blocks;

    while (*end)
        end = &(*end)->next;
    *end = other->blocks;
    arena->bytes += other->bytes;
    *other = (struct arena){0};
}

void arena_free(struct arena *arena)
{
    for (struct arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (struct arena){0};
}
