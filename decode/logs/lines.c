#include "decode/logs/lines.h"

#include <stdlib.h>

#include "base/memory.h"

/* Each read takes up to CHUNK, which stays in the cache. Only lines_ahead() fills the buffer. */
enum { CHUNK = 64 << 10, BUFFER_SIZE = 4 << 20, TELLING_BYTES = 16 };

static enum text_encoding encoding_of(const uint8_t *at, size_t size)
{
    if (size >= 2 && (at[0] == 0xff || at[0] == 0xfe) && at[0] + at[1] == 0xff + 0xfe)
        return at[0] == 0xff ? TEXT_UTF16_LE : TEXT_UTF16_BE;
    for (size_t i = 0; i < TELLING_BYTES; i++)
        if (size < TELLING_BYTES || !at[i] != (!at[0] ^ (i % 2 == 1)) || at[i] > 0x7e)
            return TEXT_UTF8;
    return at[0] ? TEXT_UTF16_LE : TEXT_UTF16_BE;
}

/* A file that was truncated under a writer that does not append begins with zeros. */
bool lines_are_text(struct input *input)
{
    size_t zeros = 0, controls = 0;

    input_peek(input, TELLING_BYTES);
    for (size_t i = 0; i < MIN_OF(input_held(input), TELLING_BYTES); i++) {
        zeros += !input->at[i];
        controls += input->at[i] < '\t' || (input->at[i] > '\r' && input->at[i] < ' ' && input->at[i] != '\033');
    }
    return !controls || zeros == TELLING_BYTES || encoding_of(input->at, input_held(input));
}

void lines_init(struct lines *lines, struct input *input)
{
    char *buffer = memory_resize(NULL, BUFFER_SIZE, 1);

    *lines = (struct lines){.input = input, .ending = '\n', .buffer = buffer, .held = {buffer, buffer}};
}

void lines_free(struct lines *lines)
{
    free(lines->buffer);
}

/* Half of a surrogate pair is written as if it were a character: no field that is read can hold one. */
static char *widen(char *out, unsigned unit)
{
    if (unit >= 0x800)
        *out++ = (char)(0xe0 | unit >> 12);
    if (unit >= 0x80)
        *out++ = (char)((unit >= 0x800 ? 0x80 : 0xc0) | (unit >> 6 & 0x3f));
    *out++ = (char)(unit >= 0x80 ? 0x80 | (unit & 0x3f) : unit);
    return out;
}

/* Appends to what is held. False if there is no more, or no room. */
static bool read_more(struct lines *lines)
{
    struct input *input = lines->input;
    char *end = lines->buffer + (lines->held.end - lines->buffer);

    if (!input_offset(input)) {
        input_peek(input, TELLING_BYTES);
        lines->encoding = encoding_of(input->at, input_held(input));
    }
    if (lines->buffer + BUFFER_SIZE - end < 2 * CHUNK || !input_peek(input, lines->encoding ? 2 : 1))
        return false;

    size_t size = MIN_OF(input_held(input), CHUNK), high = lines->encoding == TEXT_UTF16_LE;
    if (lines->encoding) {
        size -= size % 2;
        for (size_t i = 0; i < size; i += 2)
            end = widen(end, (unsigned)input->at[i + high] << 8 | input->at[i + !high]);
    } else {
        end = mempcpy(end, input->at, size);
    }
    input_consume(input, size);
    lines->held.end = end;
    if (!lines->number && span_has((struct span){lines->held.at, end - (end > lines->held.at)}, '\r'))
        lines->ending = span_has(lines->held, '\n') ? '\n' : '\r';
    return true;
}

/* Files joined by cat have a byte order mark within, and a crash leaves zeros. */
static struct span trimmed(struct span line)
{
    while (line.at < line.end && !*line.at)
        line.at++;
    span_skip(&line, "\xef\xbb\xbf");
    while (line.at < line.end && (line.end[-1] == '\r' || line.end[-1] == ' ' || !line.end[-1]))
        line.end--;
    return line;
}

enum line_status lines_next(struct lines *lines, struct span *out)
{
    struct span *held = &lines->held;

    for (size_t searched = 0;;) {
        const char *end = memchr(held->at + searched, lines->ending, span_size(*held) - searched);
        bool skipped = lines->skipping;

        while (held->at < held->end && !*held->at)
            held->at++;
        searched = span_size(*held);
        if (end || skipped || searched > LINE_MAX_SIZE) {
            *out = trimmed((struct span){held->at, end ? end : held->end});
            held->at = end ? end + 1 : held->end;
            lines->skipping = !end;
            lines->number += !skipped;
            if (!skipped)
                return end && span_size(*out) <= LINE_MAX_SIZE ? LINE_WHOLE : LINE_TOO_LONG;
            searched = 0;
            if (end)
                continue;
        }
        *held = (struct span){memmove(lines->buffer, held->at, searched), lines->buffer + searched};
        if (!read_more(lines)) {
            *out = trimmed(*held);
            return LINE_UNENDED;
        }
        searched = lines->number ? searched : 0;
    }
}

struct span line_restored(char *out, struct span line)
{
    char *end = out;

    while (!span_is_empty(line)) {
        if (span_skip(&line, "\033["))
            span_until(&line, 'm');
        else if (span_skip(&line, "\u00a0"))
            *end++ = ' ';
        else if (span_skip(&line, "\u201c") || span_skip(&line, "\u201d"))
            *end++ = '"';
        else
            *end++ = *line.at++;
    }
    return (struct span){out, end};
}

struct span lines_ahead(struct lines *lines)
{
    while (read_more(lines))
        continue;
    return lines->held;
}
