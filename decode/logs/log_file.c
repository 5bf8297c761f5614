/* Hands each line to the reader of its format, and each parcel that comes of it to the caller. */
#include "decode/logs/log_file.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <sys/stat.h>

#include "decode/logs/formats/cdns.h"
#include "decode/logs/log.h"

enum {
    /* So many messages are read at a time, which shows whether a log has queries, responses or both. */
    TELLING_MESSAGES = 256,
    /* A server writes all the lines of one response within this. */
    LAST_LINES_MS = 50,
    SHOWN_BYTES = 200,
};

struct log_file {
    struct reader reader;
    bool growing;
    bool recognised;
    void *states[LOG_FORMATS];
    struct cdns *cdns; /* in place of lines, or NULL */
    struct json_parser *json;
    VECTOR(char) wrapped;  /* a line that came within JSON */
    VECTOR(char) indented; /* the lines so far of JSON that has a member on each */
    size_t indent;
    VECTOR(char) restored;
    size_t given; /* bytes of the parcels */
    enum read_status status;

    uint64_t unreadable, first_unreadable;
    char shown[SHOWN_BYTES + 1];
    bool timeless; /* that line had no stamp */
    struct log log;
};

static enum line_use try_format(struct log_file *file, struct line *line, const struct json *record)
{
    struct log *log = &file->log;
    const struct log_format *format = log->format;
    void **state = &file->states[format - log_formats];

    if (!*state && format->state_size)
        *state = memory_alloc(1, format->state_size);
    log->state = *state;
    if (record)
        return format->read_json ? format->read_json(log, record) : LINE_OTHER;
    return format->read_line ? format->read_line(log, line) : LINE_OTHER;
}

static enum line_use try_formats(struct log_file *file, struct line *line, const struct json *record)
{
    struct log *log = &file->log;
    enum line_use use = LINE_OTHER;

    if (file->recognised)
        return try_format(file, line, record);
    for (log->format = log_formats; log->format < log_formats + LOG_FORMATS; log->format++) {
        struct line copy = *line;
        enum line_use its = try_format(file, &copy, record);

        file->recognised = its == LINE_TAKEN;
        if (file->recognised)
            return its;
        use = MAX_OF(use, its);
        log->coarse = false;
        log->entry.time = 0;
    }
    log->format = NULL;
    return use;
}

/* Docker's and the journal's JSON have a line as one member, and its time as another. */
static bool unwrap(struct log_file *file, struct line *line, const struct json *record)
{
    struct span text = json_get(record, "log"), time = json_get(record, "time");

    if (span_is_empty(text)) {
        text = json_get(record, "MESSAGE");
        time = json_get(record, "__REALTIME_TIMESTAMP");
        line->stamp = (struct stamp){STAMP_EPOCH, .fine = true};
        if (!span_digits(&time, &line->stamp.clock))
            return false;
    } else if (!stamp_take(&time, &line->stamp)) {
        return false;
    }
    while (span_ends(text, "\n") || span_ends(text, "\r"))
        text.end--;
    VECTOR_RESERVE(&file->wrapped, span_size(text) + 1);
    memcpy(file->wrapped.at, text.at, span_size(text));
    framing_strip(line, (struct span){file->wrapped.at, file->wrapped.at + span_size(text)});
    return true;
}

static const struct json *parse_body(struct log_file *file, struct span body)
{
    if (!span_starts(body, "{") && !span_starts(body, "[{"))
        return NULL;
    if (!file->json)
        file->json = json_parser_create();
    body.end -= span_ends(body, ",");
    return json_parse(file->json, body);
}

/* Several records may share a line, as an array or under "records". */
static enum line_use read_body(struct log_file *file, struct line *line)
{
    const struct json *value = parse_body(file, line->body), *list = NULL;
    enum line_use use = try_formats(file, line, value);

    if (use != LINE_OTHER || !value)
        return use;
    list = span_starts(line->body, "[") ? value : json_member(value, "records");
    JSON_EACH (record, list) {
        enum line_use its = try_formats(file, line, record);

        use = MAX_OF(use, its);
    }
    return !list && unwrap(file, line, value) ? try_formats(file, line, parse_body(file, line->body)) : use;
}

/* Gathers an object from "{" alone to the "}" under it. False until there is something to read in `*text`. */
static bool join_indented(struct log_file *file, struct span *text)
{
    struct span rest = *text;

    span_skip_blanks(&rest);
    if (!file->indented.count && !span_is(rest, "{"))
        return true;

    size_t indent = (size_t)(rest.at - text->at), size = file->indented.count + span_size(rest);
    if (!file->indented.count)
        file->indent = indent;
    VECTOR_RESERVE(&file->indented, 2 * size);
    memcpy(file->indented.at + file->indented.count, rest.at, span_size(rest));

    bool goes_on = size <= LINE_MAX_SIZE && (!file->indented.count || indent > file->indent || span_is_empty(rest));
    *text = (struct span){file->indented.at, file->indented.at + size};
    file->indented.count = goes_on ? size : 0;
    return !goes_on;
}

static void note_unreadable(struct log_file *file, const struct line *line)
{
    if (!file->unreadable++) {
        file->first_unreadable = file->log.lines.number;
        file->timeless = !line->stamp.form && !span_has(line->body, '{') && span_size(line->whole) <= LINE_MAX_SIZE &&
                         !is_digit(span_peek(line->whole));
        snprintf(file->shown, sizeof file->shown, "%.*s", (int)span_size(line->whole), line->whole.at);
    }
    if (file->recognised)
        log_skip(&file->log);
}

static bool has_sign(const struct log_file *file, struct span text)
{
    for (const struct log_format *format = log_formats; format < log_formats + LOG_FORMATS; format++)
        for (size_t i = 0; (!file->recognised || format == file->log.format) && i < COUNT_OF(format->signs); i++)
            if (format->signs[i] && span_find(text, format->signs[i]))
                return true;
    return false;
}

/* For a line that was not taken as it stands. */
static enum line_use read_again(struct log_file *file, struct line *line, struct span text, enum line_use use)
{
    if (span_has(text, '\033') || span_has(text, '\xc2') || span_has(text, '\xe2')) {
        VECTOR_RESERVE(&file->restored, span_size(text));
        text = line_restored(file->restored.at, text);
        framing_strip(line, text);
        if (!span_has(text, '{')) /* some records of a list may have been taken */
            use = read_body(file, line);
    }
    return use == LINE_OTHER && has_sign(file, text) ? LINE_UNREADABLE : use;
}

static enum line_use read_line(struct log_file *file, struct span text, enum line_status status)
{
    struct line line = {.unended = status == LINE_UNENDED};

    if (status != LINE_TOO_LONG && !join_indented(file, &text))
        return LINE_OTHER;
    framing_strip(&line, text);

    enum line_use use = status == LINE_TOO_LONG ? LINE_UNREADABLE : read_body(file, &line);
    if (use != LINE_TAKEN && status != LINE_TOO_LONG && !span_is_empty(text))
        use = read_again(file, &line, text, use);
    if (use == LINE_UNREADABLE && !line.unended)
        note_unreadable(file, &line);
    return use;
}

static bool has_grown(struct log_file *file)
{
    struct input *input = file->reader.input;

    input->state = input->state == INPUT_ENDED ? INPUT_OPEN : input->state;
    return input_peek(input, input_held(input) + 1);
}

/* At the end of the input, with what there is of a last line. */
static void end_lines(struct log_file *file, struct span rest)
{
    bool cut = file->reader.input->state == INPUT_CUT;

    if (file->growing && file->log.holding && !poll(NULL, 0, LAST_LINES_MS) && has_grown(file))
        return;
    if (!file->growing && !span_is_empty(rest))
        cut |= read_line(file, rest, LINE_UNENDED) == LINE_UNREADABLE;
    log_release(&file->log);
    file->status = cut ? READ_CUT : READ_END;
}

static bool has_enough(const struct log_file *file)
{
    const struct log *log = &file->log;

    if (!file->recognised)
        return !file->growing && log->lines.number >= LOG_MOST_FOREIGN_LINES;
    return log->waiting >= TELLING_MESSAGES;
}

static void read_on(struct log_file *file)
{
    struct log *log = &file->log;

    while (file->status == READ_PACKET && !has_enough(file)) {
        struct span text;
        enum line_status status;

        if (file->cdns)
            file->status = cdns_read(file->cdns, log);
        else if ((status = lines_next(&log->lines, &text)) == LINE_UNENDED)
            end_lines(file, text);
        else
            read_line(file, text, status);
        if (log->failure.status && !file->cdns)
            error_prefix(&log->failure, "line %" PRIu64, log->lines.number);
        if (file->status != READ_PACKET && file->reader.input->state == INPUT_FAILED)
            log->failure = file->reader.input->error;
        if (log->failure.status)
            file->status = READ_FAILED;
    }
    file->reader.unsorted = file->recognised && log->format->unsorted;
}

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    struct log_file *file = (struct log_file *)reader;
    struct log *log = &file->log;

    if (!log->waiting) {
        file->given = log->parcels.count = 0;
        if (file->growing && file->status == READ_END && has_grown(file))
            file->status = READ_PACKET;
        read_on(file);
    }
    if (!log->waiting) {
        *error = log->failure;
        return file->status;
    }

    struct parcel *parcel = (struct parcel *)(log->parcels.at + file->given);
    if (parcel->message.flags & FLAG_RESPONSE)
        parcel->with_query = !log->has_queries;
    else if (!log->patience)
        parcel->message.lacks |= LACKS_RCODE;
    *packet = parcel_packet(parcel);
    file->given += parcel_room(packet->size);
    log->waiting--;
    return READ_PACKET;
}

static bool remark(const struct reader *reader, struct error *out)
{
    const struct log_file *file = (const struct log_file *)reader;

    if (file->unreadable)
        error_failed(out, "%" PRIu64 " line%s could not be read; the first is line %" PRIu64 ": %s", file->unreadable,
                     file->unreadable == 1 ? "" : "s", file->first_unreadable, file->shown);
    return file->unreadable;
}

static void release(struct reader *reader)
{
    struct log_file *file = (struct log_file *)reader;

    for (size_t i = 0; i < LOG_FORMATS; i++)
        free(file->states[i]);
    cdns_destroy(file->cdns);
    json_parser_destroy(file->json);
    lines_free(&file->log.lines);
    VECTOR_FREE(&file->wrapped);
    VECTOR_FREE(&file->indented);
    VECTOR_FREE(&file->restored);
    VECTOR_FREE(&file->log.parcels);
}

static bool claims(struct input *input)
{
    return cdns_begins(input) || lines_are_text(input);
}

/* For a file that has given no message. False if it is a log all the same. */
static bool is_refused(const struct log_file *file, enum refusal *refusal, struct error *error)
{
    *refusal = REFUSED_FAILED;
    if (file->log.failure.status)
        *error = file->log.failure;
    else if (file->timeless)
        error_failed(error,
                     "line %" PRIu64
                     " has a query but no time; use \"kubectl logs --timestamps\", \"docker logs -t\" or "
                     "\"journalctl -o short-iso-precise\", or \"print-time yes;\" in BIND",
                     file->first_unreadable);
    else if (!remark(&file->reader, error))
        *refusal = REFUSED_FOREIGN;
    if (*refusal == REFUSED_FOREIGN)
        error_failed(error, "not a capture or a query log: it is text, but no known kind of query is in it%s",
                     file->status == READ_PACKET ? " so far; give --input-format to read on" : "");
    return *refusal == REFUSED_FAILED || !(file->recognised || file->growing);
}

static int64_t time_written(int fd)
{
    struct stat status;

    return fstat(fd, &status) || !S_ISREG(status.st_mode) ? clock_wall()
                                                          : packet_time((uint64_t)MAX_OF(status.st_mtime, 0), 0);
}

static struct reader *open_log(const struct reader_extension *extension, struct input *input, enum refusal *refusal,
                               struct error *error)
{
    const struct log_options *options = (const struct log_options *)extension;
    struct log_file *file = memory_alloc(1, sizeof *file);
    struct log *log = &file->log;

    file->reader = (struct reader){.next = next, .release = release, .input = input, .remark = remark};
    file->growing = input->growing;
    file->cdns = cdns_begins(input) ? cdns_create(input) : NULL;
    log->format = file->cdns ? &log_formats[FORMAT_CDNS] : options->format;
    file->recognised = log->format;
    log->clock =
        (struct log_clock){.zone = &options->zone, .order = options->order, .written = time_written(input->fd)};
    lines_init(&log->lines, input);
    read_on(file);
    if (log->waiting || !is_refused(file, refusal, error))
        return &file->reader;
    reader_close(&file->reader);
    return NULL;
}

void log_options_init(struct log_options *options)
{
    options->extension = (struct reader_extension){claims, open_log};
    options->format = NULL;
    options->order = DATES_UNKNOWN;
    options->zone.count = 0;
}
