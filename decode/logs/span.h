/* A stretch of a line. It is not terminated, and may hold any byte. What takes from its front fails without moving. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct span {
    const char *at, *end;
};

static inline struct span span_of(const char *text)
{
    return (struct span){text, text + strlen(text)};
}

static inline size_t span_size(struct span span)
{
    return (size_t)(span.end - span.at);
}

static inline bool span_is_empty(struct span span)
{
    return span.at == span.end;
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* The first byte, or 0. */
static inline char span_peek(struct span span)
{
    return (char)(span.at < span.end ? *span.at : 0);
}

/* These are always inline, so that the length of a literal is known. */
__attribute__((always_inline)) static inline bool span_starts(struct span span, const char *text)
{
    return span_size(span) >= strlen(text) && !memcmp(span.at, text, strlen(text));
}

__attribute__((always_inline)) static inline bool span_is(struct span span, const char *text)
{
    return span_size(span) == strlen(text) && span_starts(span, text);
}

__attribute__((always_inline)) static inline bool span_ends(struct span span, const char *text)
{
    return span_size(span) >= strlen(text) && !memcmp(span.end - strlen(text), text, strlen(text));
}

__attribute__((always_inline)) static inline bool span_skip(struct span *in, const char *text)
{
    if (!span_starts(*in, text))
        return false;
    in->at += strlen(text);
    return true;
}

/* Where the text first comes, or NULL. */
static inline const char *span_find(struct span span, const char *text)
{
    return span_is_empty(span) ? NULL : memmem(span.at, span_size(span), text, strlen(text));
}

static inline bool span_has(struct span span, char c)
{
    return !span_is_empty(span) && memchr(span.at, c, span_size(span));
}

/* Where the byte last comes, or NULL. */
static inline const char *span_last(struct span span, char c)
{
    return span_is_empty(span) ? NULL : memrchr(span.at, c, span_size(span));
}

static inline void span_skip_blanks(struct span *in)
{
    while (in->at < in->end && (*in->at == ' ' || *in->at == '\t'))
        in->at++;
}

/* Takes all before `stop`, or all there is, and steps over `stop`. */
static inline struct span span_until(struct span *in, char stop)
{
    const char *found = span_is_empty(*in) ? NULL : memchr(in->at, stop, span_size(*in));
    struct span taken = {in->at, found ? found : in->end};

    in->at = found ? found + 1 : in->end;
    return taken;
}

/* Takes a word, and steps over the blanks after it. */
static inline struct span span_word(struct span *in)
{
    struct span word = span_until(in, ' ');

    span_skip_blanks(in);
    return word;
}

/* Takes up to 18 digits, and gives how many. */
static inline size_t span_digits(struct span *in, int64_t *out)
{
    const char *start = in->at, *at = start, *end = span_size(*in) > 18 ? start + 18 : in->end;
    int64_t number = 0;

    for (; at < end && is_digit(*at); at++)
        number = number * 10 + (*at - '0');
    *out = number;
    in->at = at;
    return (size_t)(at - start);
}

/* These read the whole of a span. Some exporters write 53.0. */
static inline bool span_u16(struct span span, uint16_t *out)
{
    int64_t number;

    if (!span_digits(&span, &number) || !(span_is_empty(span) || span_is(span, ".0")) || number > UINT16_MAX)
        return false;
    *out = (uint16_t)number;
    return true;
}

/* The value of a hexadecimal digit, or -1. */
static inline int hex_value(char c)
{
    return is_digit(c) ? c - '0' : (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (c | 0x20) - 'a' + 10 : -1;
}

static inline bool span_hex16(struct span span, uint16_t *out)
{
    unsigned number = 0;

    if (span_is_empty(span) || span_size(span) > 4)
        return false;
    for (; span.at < span.end; span.at++) {
        if (hex_value(*span.at) < 0)
            return false;
        number = number << 4 | (unsigned)hex_value(*span.at);
    }
    *out = (uint16_t)number;
    return true;
}
