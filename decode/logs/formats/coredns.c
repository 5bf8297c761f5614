/*
 *   [INFO] 10.0.0.7:38261 - 18868 "A IN db.example. udp 47 false 512" NXDOMAIN qr,rd,ra 156 0.001190576s
 *
 * It has no time of its own: that comes from the container runtime.
 */
#include "decode/logs/formats/readers.h"

/* A blank within a name follows a backslash. */
static struct span take_name(struct span *in)
{
    struct span name = span_until(in, ' ');

    while (span_ends(name, "\\") && !span_is_empty(*in))
        name.end = span_until(in, ' ').end;
    return name;
}

/* "aa" is left out: the cache sets it on what it has from elsewhere. */
enum line_use coredns_end_exchange(struct log *log, struct span rcode, struct span flags, struct span seconds)
{
    struct log_entry *entry = &log->entry;
    int64_t delay;

    if (!field_seconds(&delay, seconds))
        delay = -1;
    entry->time -= MIN_OF(MAX_OF(delay, 0), entry->time);
    if (span_is(rcode, "-") || span_is_empty(rcode))
        return log_query(log);
    if (!entry_rcode(entry, rcode))
        return LINE_UNREADABLE;
    while (!span_is_empty(flags))
        entry->flags |= span_is(span_until(&flags, ','), "tc") ? FLAG_TRUNCATED : 0;
    return log_exchange(log, delay);
}

enum line_use coredns_read_exchange(struct log *log, const struct stamp *stamp, struct span in)
{
    struct span client = span_word(&in);

    if (!span_has(client, ':') || !span_skip(&in, "- "))
        return LINE_OTHER;

    struct span id = span_word(&in);
    span_skip(&in, "\"");

    struct span type = span_word(&in), class = span_word(&in), name = take_name(&in), transport = span_word(&in);
    struct log_entry *entry = log_begin(log, stamp);
    if (!entry || !entry_client(entry, client, ':') || !entry_id(entry, id) ||
        !entry_question(entry, name, SPELT_ESCAPED, type))
        return LINE_UNREADABLE;
    entry_class(entry, class);
    entry_transport(entry, transport);
    for (int sizes_and_bit = 3; sizes_and_bit; sizes_and_bit--)
        span_word(&in);

    struct span rcode = span_word(&in), flags = span_word(&in);
    span_word(&in);

    struct span seconds = span_word(&in);
    return span_ends(seconds, "s") ? coredns_end_exchange(log, rcode, flags, seconds) : LINE_UNREADABLE;
}

enum line_use coredns_read(struct log *log, struct line *line)
{
    return span_skip(&line->body, "[INFO] ") ? coredns_read_exchange(log, &line->stamp, line->body) : LINE_OTHER;
}

enum line_use coredns_read_json(struct log *log, const struct json *record)
{
    if (!json_member(record, "client_ip") || !json_member(record, "qname"))
        return LINE_OTHER;

    struct log_entry *entry = log_begin_at(log, json_get(record, "time"));
    if (!entry || !field_address(&entry->client, json_get(record, "client_ip")) ||
        !entry_question(entry, json_get(record, "qname"), SPELT_ESCAPED, json_get(record, "qtype")))
        return LINE_UNREADABLE;
    entry_port(entry, json_get(record, "client_port"));
    entry_id(entry, json_get(record, "id"));
    return coredns_end_exchange(log, json_get(record, "rcode"), span_of(""), json_get(record, "duration_seconds"));
}
