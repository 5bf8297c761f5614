#include "base/error.h"

#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

enum { MAX_LINE = 2048 };

#define FORMAT_INTO(buffer, format)                                                                                    \
    do {                                                                                                               \
        va_list arguments;                                                                                             \
        va_start(arguments, format);                                                                                   \
        vsnprintf(buffer, sizeof(buffer), format, arguments);                                                          \
        va_end(arguments);                                                                                             \
    } while (0)

bool error_failed(struct error *error, const char *format, ...)
{
    error->status = STATUS_FAILED;
    FORMAT_INTO(error->text, format);
    return false;
}

bool error_usage(struct error *error, const char *format, ...)
{
    error->status = STATUS_USAGE;
    FORMAT_INTO(error->text, format);
    return false;
}

bool error_prefix(struct error *error, const char *format, ...)
{
    char place[sizeof error->text], whole[2 * sizeof place + 2];

    FORMAT_INTO(place, format);
    snprintf(whole, sizeof whole, "%s: %s", place, error->text);
    memcpy(error->text, whole, sizeof error->text - 1);
    error->text[sizeof error->text - 1] = '\0';
    return false;
}

/* The length of the printable character at `text`, or 0 for a control character (C1 too) or invalid UTF-8. */
static size_t printable_length(const unsigned char *text)
{
    if (*text < 0x80)
        return *text >= ' ' && *text != 0x7f;
    if (*text < 0xc2 || *text > 0xf4 || (*text == 0xc2 && text[1] < 0xa0))
        return 0;

    size_t length = *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : 4;
    for (size_t i = 1; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

void log_line(const char *format, ...)
{
    char line[MAX_LINE], safe[4 * MAX_LINE], *out = safe;

    FORMAT_INTO(line, format);
    for (const unsigned char *in = (unsigned char *)line; *in;) {
        size_t length = printable_length(in);

        if (length)
            out = mempcpy(out, in, length);
        else
            out += snprintf(out, 5, "\\%03u", *in);
        in += length ? length : 1;
    }
    *out = '\0';
    fprintf(stderr, "namesake: %s\n", safe);
}

void warner_say(const struct warner *warner, const char *format, ...)
{
    char line[MAX_LINE];

    FORMAT_INTO(line, format);
    if (warner)
        warner->emit(warner->context, line);
    else
        log_line("warning: %s", line);
}
