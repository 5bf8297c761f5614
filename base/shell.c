#include "base/shell.h"

#include <stdio.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-"

const char *shell_word(struct arena *arena, const char *text)
{
    if (*text && !text[strspn(text, NAME_LETTERS "+")])
        return text;

    char *word = arena_alloc(arena, strlen(text) + 1, sizeof "'\\''"), *end = stpcpy(word, "'");

    for (; *text; text++)
        end = *text == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, text, 1);
    memcpy(end, "'", sizeof "'");
    return word;
}

const char *shell_name(struct arena *arena, const char *text)
{
    char *name = arena_alloc(arena, strlen(text) + 1, sizeof "\\DDD"), *end = name;

    for (; *text; text++) {
        if (*text == '\\' && text[1]) {
            end = mempcpy(end, text++, 2); /* an escape already */
        } else if (strchr(NAME_LETTERS, *text)) {
            *end++ = *text;
        } else {
            end += snprintf(end, sizeof "\\DDD", "\\%03u", (unsigned char)*text);
        }
    }
    *end = '\0';
    return shell_word(arena, name);
}
