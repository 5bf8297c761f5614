/*
 *   unbound[30770:0] info: 10.0.0.7 db.example. A IN
 *   unbound[30770:0] info: 10.0.0.7 db.example. A IN NXDOMAIN 0.001491 0 98
 *
 * With log-tag-queryreply, "query:" and "reply:" stand for "info:". Through syslog the line begins with "[30770:0]".
 */
#include "decode/logs/formats/readers.h"

static bool is_class(struct span word)
{
    return span_is(word, "IN") || span_is(word, "CH") || span_is(word, "HS") || span_is(word, "ANY") ||
           span_is(word, "NONE") || span_starts(word, "CLASS");
}

/* An OPT record takes 11 bytes, and any other more. */
static bool has_no_records(const struct log_entry *entry, uint16_t size)
{
    return size <= DNS_HEADER_SIZE + entry->name.size + 5 + 11;
}

enum line_use unbound_read(struct log *log, struct line *line)
{
    struct span in = line->body;
    struct address client;
    int64_t delay;
    uint16_t size;

    if (!span_ends(span_word(&in), "]"))
        return LINE_OTHER;

    bool query = span_skip(&in, "query: "), reply = !query && span_skip(&in, "reply: ");
    if (!query && !reply && !span_skip(&in, "info: "))
        return LINE_OTHER;
    if (!field_address(&client, span_word(&in)))
        return query || reply ? LINE_UNREADABLE : LINE_OTHER;

    struct span name = span_word(&in), type = span_word(&in), class = span_word(&in);
    /* The reply to a query that could not be parsed has dashes for its question. */
    if (span_is(name, "-"))
        return LINE_TAKEN;

    struct log_entry *entry = log_begin(log, &line->stamp);
    if (!entry || !is_class(class) || !span_ends(name, ".") || !entry_question(entry, name, SPELT_RAW, type))
        return LINE_UNREADABLE;
    entry->client = client;
    entry_class(entry, class);
    if (span_is_empty(in))
        return reply || (line->unended && !query) ? LINE_UNREADABLE : log_query(log);
    if (!entry_rcode(entry, span_word(&in)) || !field_seconds(&delay, span_word(&in)))
        return LINE_UNREADABLE;
    span_word(&in);
    if (!line->unended && span_u16(span_word(&in), &size) && has_no_records(entry, size))
        entry->lacks &= (uint8_t)~LACKS_COUNT;
    return log_response(log);
}
