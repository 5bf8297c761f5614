/* The lines of a text in UTF-8 or UTF-16, with LF, CRLF or CR. The text may go on after it has seemed to end. */
#pragma once

#include "capture/formats/input.h"
#include "decode/logs/span.h"

/* Room for the longest DNS message in hexadecimal, and as much again. */
enum { LINE_MAX_SIZE = 256 << 10 };

enum line_status {
    LINE_WHOLE,
    LINE_TOO_LONG, /* the span holds its beginning, and the rest is passed over */
    LINE_UNENDED,  /* the input has no more for now; the span holds what there is of a line, which stays unread */
};

enum text_encoding { TEXT_UTF8, TEXT_UTF16_LE, TEXT_UTF16_BE };

struct lines {
    struct input *input;
    enum text_encoding encoding;
    char ending;
    char *buffer;
    struct span held;
    bool skipping;   /* the rest of a line that is too long */
    uint64_t number; /* of the last line given, from 1 */
};

/* Whether the first bytes could be text. It consumes nothing. */
bool lines_are_text(struct input *input);

/* The input stays the caller's. */
void lines_init(struct lines *lines, struct input *input);
void lines_free(struct lines *lines);

/* The line lacks its ending, and lasts until the next call. */
enum line_status lines_next(struct lines *lines, struct span *out);
/* Copies a line without colour codes, with plain blanks and quotes, as it was before a terminal or an editor had it. */
struct span line_restored(char *out, struct span line);
/* Some of the text after the last line, which stays where it is. */
struct span lines_ahead(struct lines *lines);
