#include "decode/logs/framing.h"

/* A container's log may be relayed by syslog, and the server may add a stamp of its own. */
enum { MOST_LAYERS = 3 };

static int worth_of(const struct stamp *stamp)
{
    return 4 * stamp->fine + 2 * (stamp->form >= STAMP_ZONED) + (stamp->form > STAMP_YEARLESS);
}

bool framing_take_stamp(struct line *line)
{
    struct stamp stamp;

    if (!stamp_take(&line->body, &stamp))
        return false;
    if (worth_of(&stamp) >= worth_of(&line->stamp))
        line->stamp = stamp;
    return true;
}

static struct span take_identifier(struct span *in)
{
    const char *start = in->at, *at = start;

    while (at < in->end && (is_letter(*at) || (*at >= '-' && *at <= '9') || *at == '_'))
        at++;
    in->at = at;
    return (struct span){start, at};
}

/* What follows the program's name: "[PID]: " or ": ". */
static bool take_tag_end(struct span *in)
{
    int64_t pid;

    return span_skip(in, ": ") || (span_skip(in, "[") && span_digits(in, &pid) && span_skip(in, "]: "));
}

/* "HOST PROGRAM[PID]: ", of which only the program is always there. */
static void take_tag(struct line *line)
{
    struct span in = line->body, program = take_identifier(&in);

    if (span_skip(&in, " "))
        program = take_identifier(&in);
    if ((is_letter(span_peek(program)) || span_starts(program, "/")) && take_tag_end(&in)) {
        line->program = program;
        line->body = in;
    }
}

/* RFC 5424, after the stamp: host, program, process, kind, and structured data. */
static void take_header(struct line *line)
{
    struct span *in = &line->body;

    span_word(in);
    line->program = span_word(in);
    span_word(in);
    span_word(in);
    if (!span_skip(in, "-"))
        while (span_skip(in, "["))
            span_until(in, ']');
    span_skip_blanks(in);
    span_skip(in, "\xef\xbb\xbf");
}

/* "[pod/NAME/CONTAINER] " of kubectl --prefix, or "NAME  | " of docker compose. */
static void take_container(struct line *line)
{
    struct span in = line->body;

    if (span_skip(&in, "[pod/")) {
        span_word(&in);
        line->body = in;
    } else if (span_peek(in) >= 'a' && span_size(take_identifier(&in))) {
        span_skip_blanks(&in);
        if (span_skip(&in, "| "))
            line->body = in;
    }
}

void framing_strip(struct line *line, struct span whole)
{
    struct span in = whole;
    int64_t priority;

    line->whole = line->body = whole;
    line->program = (struct span){whole.at, whole.at};
    if (span_skip(&in, "<") && span_digits(&in, &priority) && span_skip(&in, ">")) {
        bool has_header = span_skip(&in, "1 ");

        line->body = in;
        if (has_header && framing_take_stamp(line))
            take_header(line);
    }
    span_skip_blanks(&line->body);
    take_container(line);
    for (int layer = 0; layer < MOST_LAYERS && framing_take_stamp(line); layer++) {
        if (!span_skip(&line->body, "stdout F "))
            span_skip(&line->body, "stderr F ");
        take_tag(line);
    }
    if (span_is_empty(line->program) && line->body.at == whole.at)
        take_tag(line);
}
