#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

void *memory_alloc(size_t count, size_t size)
{
    return memory_check(calloc(count ? count : 1, size));
}

void *memory_resize(void *block, size_t count, size_t size)
{
    return memory_check(reallocarray(block, count ? count : 1, size));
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
