/* Windows DNS Server's analytical events, as an agent exports them. Agents nest the same fields in their own ways. */
#include "decode/logs/formats/readers.h"

enum {
    QUERY_RECEIVED = 256,
    RESPONSE_SUCCESS,
    RESPONSE_FAILURE,
    IGNORED_QUERY,
    RECURSE_QUERY_OUT,
    RECURSE_RESPONSE_IN
};

static struct span find(const struct json *record, const char *key)
{
    return json_text(json_find(record, key));
}

static struct span find_any(const struct json *record, const char *const *keys)
{
    while (keys[1] && !json_find(record, *keys))
        keys++;
    return find(record, *keys);
}

/* Some exporters write 33,152. */
static bool read_number(struct span text, uint16_t *out)
{
    uint16_t thousands = 0, rest;

    if ((span_has(text, ',') && !span_u16(span_until(&text, ','), &thousands)) || !span_u16(text, &rest) ||
        thousands * 1000 + rest > UINT16_MAX)
        return false;
    *out = (uint16_t)(thousands * 1000 + rest);
    return true;
}

static bool read_packet(struct log *log, struct span hex)
{
    size_t size = 0;

    span_skip(&hex, "0x");
    for (uint16_t byte; span_size(hex) >= 2 && size < sizeof log->records.wire; hex.at += 2) {
        if (!span_hex16((struct span){hex.at, hex.at + 2}, &byte))
            return false;
        log->records.wire[size++] = (uint8_t)byte;
    }
    return log_whole_response(log, size);
}

enum line_use windows_analytical_read(struct log *log, const struct json *record)
{
    static const char *const events[] = {"code", "event_id", "EventID", "EventId", "Id", NULL};
    static const char *const times[] = {"@timestamp", "EventTime",     "SystemTime", "TimeCreated",
                                        "TimeStamp",  "TimeGenerated", NULL};
    struct span name = find(record, "QNAME");
    uint16_t event, port = 0;

    if (span_is_empty(name))
        return LINE_OTHER;
    if (!span_u16(find_any(record, events), &event))
        return LINE_UNREADABLE;
    if (event < QUERY_RECEIVED || event > RECURSE_RESPONSE_IN)
        return LINE_TAKEN;

    bool upstream = event >= RECURSE_QUERY_OUT;
    bool response = event == RESPONSE_SUCCESS || event == RESPONSE_FAILURE || event == RECURSE_RESPONSE_IN;
    struct log_entry *entry = log_begin_at(log, find_any(record, times));

    if (!entry || !entry_question(entry, name, SPELT_RAW, find(record, "QTYPE")) ||
        !field_address(upstream ? &entry->server : &entry->client,
                       find(record, response == upstream ? "Source" : "Destination")))
        return LINE_UNREADABLE;
    field_address(upstream ? &entry->client : &entry->server, find(record, "InterfaceIP"));
    if (upstream)
        entry->marks ^= MESSAGE_CLIENT_SIDE | MESSAGE_UPSTREAM;
    else if (read_number(find(record, "Port"), &port) && (entry->client_port = port))
        entry->lacks &= (uint8_t)~LACKS_PORT;
    if (read_number(find(record, "XID"), &entry->id))
        entry->lacks &= (uint8_t)~LACKS_ID;
    entry->marks |= span_is(find(record, "TCP"), "1") ? MESSAGE_STREAM : 0;

    bool has_flags = read_number(find(record, "Flags"), &entry->flags);
    entry->flags &= (uint16_t)~FLAG_RESPONSE;
    if (!response)
        return log_query(log);
    return read_packet(log, find(record, "PacketData")) || entry_rcode(entry, find(record, "RCODE")) || has_flags
               ? log_response(log)
               : LINE_UNREADABLE;
}
