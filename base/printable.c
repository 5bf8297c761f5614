#include "base/printable.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

static bool is_printable(uint32_t code)
{
    static const uint32_t barred[][2] = {{0, 0x1f},        {0x7f, 0x9f},     {0x200e, 0x200f},      {0x2028, 0x202e},
                                         {0x2066, 0x2069}, {0xd800, 0xdfff}, {0x110000, UINT32_MAX}};

    for (size_t i = 0; i < COUNT_OF(barred) && code >= barred[i][0]; i++)
        if (code <= barred[i][1])
            return false;
    return true;
}

/* The length of the printable character at `text`, or 0. */
static size_t printable_length(const unsigned char *text)
{
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};

    if (*text < 0x80)
        return is_printable(*text);
    if (*text < 0xc0 || *text > 0xf7)
        return 0;

    size_t length = *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : 4;
    uint32_t code = *text & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    return code >= least[length] && is_printable(code) ? length : 0;
}

size_t printable_copy(char *out, const char *text)
{
    char *next = out;

    for (const unsigned char *in = (const unsigned char *)text; *in;) {
        size_t length = printable_length(in);

        if (length)
            next = mempcpy(next, in, length);
        else
            next += snprintf(next, PRINTABLE_GROWTH + 1, "\\%03u", *in);
        in += length ? length : 1;
    }
    *next = '\0';
    return (size_t)(next - out);
}

char *printable_strdup(const char *text)
{
    char *copy = memory_alloc(strlen(text) + 1, PRINTABLE_GROWTH);

    printable_copy(copy, text);
    return copy;
}
