#include "reports/paste/sheet.h"

#include <assert.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    /* dnsmasq reads the rest of a very long line as a new one, so even a single word is cut. */
    COMMENT_WIDTH = 108,
    /* It leaves room for a policy zone's origin, and for the name of a zone's file. */
    LONGEST_PLAIN = 200,
};

bool sheet_is_plain(const char *name)
{
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_-.");

    return length && length <= LONGEST_PLAIN && !name[length] && *name != '-' && *name != '.';
}

static const char *escaped(struct arena *arena, const char *text)
{
    char *safe = arena_alloc(arena, strlen(text) + 1, sizeof "\\DDD"), *end = safe;

    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool backslash = at[0] == '\\' && at[1] == '\\';

        at += backslash;
        if (backslash || *at < ' ' || *at > '~' || strchr("\"#$&*<>`{|}", *at))
            end += snprintf(end, sizeof "\\DDD", "\\%03u", *at);
        else
            *end++ = (char)*at;
    }
    return safe;
}

void sheet_comment(const struct sheet *sheet, const char *format, ...)
{
    va_list arguments;
    char *text = NULL;

    va_start(arguments, format);
    memory_check(vasprintf(&text, format, arguments) < 0 ? NULL : text);
    va_end(arguments);

    const char *indent = "";

    for (const char *rest = escaped(sheet->arena, text); *rest; indent = "  ") {
        size_t length = strnlen(rest, COMMENT_WIDTH);
        const char *space = rest[length] ? memrchr(rest, ' ', length + 1) : NULL;

        length = space && space > rest ? (size_t)(space - rest) : length;
        fprintf(sheet->out, "%s %s%.*s\n", sheet->comment, indent, (int)length, rest);
        rest += length + (rest[length] == ' ');
    }
    free(text);
}

const char *sheet_fill(struct arena *arena, const char *form, struct blanks blanks)
{
    const char *text = "";

    for (const char *open; (open = strchr(form, '<')); form = strchr(open, '>') + 1) {
        const char *value = !strncmp(open, "<name>", strlen("<name>"))   ? blanks.name
                            : !strncmp(open, "<list>", strlen("<list>")) ? blanks.list
                                                                         : arena_printf(arena, "%u", blanks.number);

        assert(value);
        text = arena_printf(arena, "%s%.*s%s", text, (int)(open - form), form, value);
    }
    return arena_printf(arena, "%s%s", text, form);
}

void sheet_lines(const struct sheet *sheet, const char *lines, bool live)
{
    for (const char *end; (end = strchr(lines, '\n')); lines = end + 1)
        fprintf(sheet->out, "%s%s%.*s\n", live ? "" : sheet->comment, live ? "" : " ", (int)(end - lines), lines);
}
