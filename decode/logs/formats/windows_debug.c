/*
 *   0E24 PACKET  0000009AC98841A0 UDP Snd 10.0.0.7  2de6 R Q [8085 A DR  NOERROR] A  (2)db(7)example(0)
 *
 * With details, a block of lines without stamps follows, which has the port and the records.
 */
#include "decode/logs/formats/readers.h"

struct details {
    bool response;
    enum section section; /* SECTION_END before the records */
    struct name_buffer owner;
    uint16_t type;
};

_Static_assert(sizeof(struct details) <= WINDOWS_DEBUG_STATE_SIZE, "the state fits");

void windows_debug_release(struct log *log)
{
    (((struct details *)log->state)->response ? log_response : log_query)(log);
}

static void read_record_line(struct log *log, struct details *details, struct span in)
{
    if (span_skip(&in, "Name ")) {
        span_skip_blanks(&in);
        span_skip(&in, "= ");
        if (span_skip(&in, "\""))
            in.end -= span_ends(in, "\"");
        details->type = 0;
        if (!field_name(&details->owner, in, SPELT_COUNTED))
            details->owner.size = 0;
    } else if (span_skip(&in, "TYPE ")) {
        span_until(&in, '(');
        span_u16(span_until(&in, ')'), &details->type);
    } else if (details->type && span_is(span_word(&in), "DATA")) {
        log_record_text(log, details->section, &details->owner, details->type, in, SPELT_COUNTED);
        details->type = 0;
    }
}

static void read_detail(struct log *log, struct details *details, struct span in)
{
    span_skip_blanks(&in);
    if (details->section == SECTION_END && span_skip(&in, "Remote addr ")) {
        span_word(&in);
        if (span_skip(&in, "port ") && log->entry.marks & MESSAGE_CLIENT_SIDE)
            entry_port(&log->entry, in);
    } else if (details->section == SECTION_END && details->response && span_is(in, "ANSWER SECTION:")) {
        details->section = SECTION_ANSWER;
        log_records_begin(log);
    } else if (details->section < SECTION_ADDITIONAL && span_ends(in, " SECTION:") && span_starts(in, "A")) {
        details->section++;
    } else if (details->section < SECTION_ADDITIONAL) {
        read_record_line(log, details, in);
    }
}

/* A name is counted labels, or on some servers ".db.example.". */
static bool read_question(struct log_entry *entry, struct span in)
{
    struct span type = span_word(&in);

    if (span_skip(&in, "."))
        return (span_is_empty(in) || span_ends(in, ".")) && entry_question(entry, name_or_root(in), SPELT_RAW, type);
    return entry_question(entry, in, SPELT_COUNTED, type);
}

static enum line_use read_packet(struct log *log, const struct stamp *stamp, struct span in)
{
    struct span transport = span_word(&in), direction = span_word(&in), remote = span_word(&in), id = span_word(&in);
    bool received = span_is(direction, "Rcv"), response = span_skip(&in, "R ");

    if (!received && !span_is(direction, "Snd"))
        return LINE_OTHER;
    span_until(&in, '[');

    struct log_entry *entry = log_begin(log, stamp);
    bool upstream = received == response;
    uint16_t flags;

    if (!entry || !field_address(upstream ? &entry->server : &entry->client, remote) || !span_hex16(id, &entry->id) ||
        !span_hex16(span_word(&in), &flags))
        return LINE_UNREADABLE;
    span_until(&in, ']');
    span_skip_blanks(&in);
    if (!read_question(entry, in))
        return LINE_UNREADABLE;
    entry->flags = __builtin_bswap16(flags) & (uint16_t)~FLAG_RESPONSE;
    entry->lacks &= (uint8_t)~LACKS_ID;
    entry->marks ^= upstream ? MESSAGE_CLIENT_SIDE | MESSAGE_UPSTREAM : 0;
    entry_transport(entry, transport);

    struct details *details = log->state;
    details->response = response;
    details->section = SECTION_END;
    details->type = 0;
    log->holding = true;
    return LINE_TAKEN;
}

enum line_use windows_debug_read(struct log *log, struct line *line)
{
    struct span in = line->body;

    if (!line->stamp.form) {
        if (!is_digit(span_peek(line->whole)) && log->holding && !line->unended)
            read_detail(log, log->state, line->whole);
        /* A date in a form that is not known. */
        return is_digit(span_peek(line->whole)) && span_find(in, " PACKET ") ? LINE_UNREADABLE : LINE_OTHER;
    }
    span_word(&in);
    if (!span_is(span_word(&in), "PACKET"))
        return span_starts(in, "PACKET ") ? LINE_UNREADABLE : LINE_OTHER;
    if (!span_starts(in, "UDP ") && !span_starts(in, "TCP "))
        span_word(&in);
    return read_packet(log, &line->stamp, in);
}
