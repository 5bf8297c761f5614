/*
 *   client @0x7f 10.0.0.7#39550 (db.example): view v: query: db.example IN A +E(0) (10.0.0.53)
 *   client @0x7f 10.0.0.7#39550 (db.example): response: db.example IN A NXDOMAIN 0 1 0 + (10.0.0.53)
 *   client 10.0.0.7#39550: UDP: query: db.example IN A response: NOERROR +A db.example. 60 IN A 10.0.0.9;
 *
 * The last is Infoblox's.
 */
#include "decode/logs/formats/readers.h"

/* A category and a severity, such as "queries: debug 1: ", and Infoblox's second stamp. */
static bool find_client(struct line *line)
{
    enum { MOST_WORDS = 4 };

    for (int i = 0; i < MOST_WORDS && !span_starts(line->body, "client "); i++)
        if (!framing_take_stamp(line) && !span_skip(&line->body, "debug ") && !span_ends(span_word(&line->body), ":"))
            return false;
    return span_skip(&line->body, "client ");
}

/* "+E(0)T", in which the letters that matter here are not shared. */
static bool read_flags(struct log_entry *entry, struct span flags)
{
    if (span_skip(&flags, "-"))
        entry->flags &= (uint16_t) ~(FLAG_RECURSION_DESIRED | FLAG_RECURSION_AVAILABLE);
    else if (!span_skip(&flags, "+"))
        return false;
    for (; flags.at < flags.end; flags.at++) {
        entry->marks |= *flags.at == 'E' ? MESSAGE_EDNS : *flags.at == 'T' ? MESSAGE_STREAM : 0;
        entry->flags |= *flags.at == 'A' ? FLAG_AUTHORITATIVE : *flags.at == 't' ? FLAG_TRUNCATED : 0;
    }
    return true;
}

static bool read_ending(struct log_entry *entry, struct span in)
{
    if (!read_flags(entry, span_word(&in)))
        return false;
    if (span_skip(&in, "("))
        field_address(&entry->server, span_until(&in, ')'));
    return true;
}

static enum line_use read_response(struct log *log, struct span in)
{
    if (!entry_rcode(&log->entry, span_word(&in)) || !entry_count(&log->entry, span_word(&in)))
        return LINE_UNREADABLE;
    span_word(&in);
    span_word(&in);
    return read_ending(&log->entry, in) ? log_response(log) : LINE_UNREADABLE;
}

static enum line_use read_infoblox_response(struct log *log, struct span in)
{
    if (!entry_rcode(&log->entry, span_word(&in)) || !read_flags(&log->entry, span_word(&in)))
        return LINE_UNREADABLE;
    log_record_lines(log, in, ';');
    return log_response(log);
}

enum line_use bind_read(struct log *log, struct line *line)
{
    if (!find_client(line))
        return LINE_OTHER;

    struct span in = line->body, transport = {0};
    if (span_starts(in, "@"))
        span_word(&in);

    struct span client = span_word(&in);
    client.end -= span_ends(client, ":");
    if (span_ends(client, "/key")) {
        client.end -= strlen("/key");
        span_word(&in);
    }
    if (span_starts(in, "("))
        span_word(&in);
    if (span_skip(&in, "view ")) {
        span_until(&in, ':');
        span_skip_blanks(&in);
    }
    if (span_starts(in, "UDP: ") || span_starts(in, "TCP: "))
        transport = span_word(&in);

    bool response = span_skip(&in, "response: ");
    if (!response && !span_skip(&in, "query: "))
        return LINE_OTHER;

    struct span name = span_word(&in), class = span_word(&in), type = span_word(&in);
    struct log_entry *entry = log_begin(log, &line->stamp);
    if (!entry || !entry_client(entry, client, '#') || !entry_question(entry, name, SPELT_ESCAPED, type) ||
        (line->unended && !span_ends(in, ")") && !transport.at))
        return LINE_UNREADABLE;
    entry_class(entry, class);
    if (transport.at)
        entry_transport(entry, (struct span){transport.at, transport.end - 1});
    if (response)
        return read_response(log, in);
    if (span_skip(&in, "response: "))
        return read_infoblox_response(log, in);
    return read_ending(entry, in) ? log_query(log) : LINE_UNREADABLE;
}
