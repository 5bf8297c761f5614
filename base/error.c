#include "base/error.h"

#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "base/printable.h"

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

void log_line(const char *format, ...)
{
    char line[MAX_LINE], safe[PRINTABLE_GROWTH * MAX_LINE];

    FORMAT_INTO(line, format);
    printable_copy(safe, line);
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
