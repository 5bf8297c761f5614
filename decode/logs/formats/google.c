/* Google Cloud DNS. "authAnswer" is left out: it is set on answers from outside too. */
#include "decode/logs/formats/readers.h"

static void read_answers(struct log *log, const struct json *payload)
{
    const struct json *structured = json_member(payload, "structuredRdata");
    struct span text = json_get(payload, "rdata");

    /* The text is cut at 260 bytes, and half an address is another address. */
    if (span_ends(text, "...") && span_has(text, '\n'))
        text.end = span_last(text, '\n');
    log_record_lines(log, text, '\n');
    JSON_EACH (answer, span_is_empty(text) ? structured : NULL) {
        uint16_t type;

        if (field_type(&type, json_get(answer, "type")))
            log_record_text(log, SECTION_ANSWER, NULL, type, json_get(answer, "rvalue"), SPELT_ESCAPED);
    }
}

enum line_use google_read(struct log *log, const struct json *record)
{
    const struct json *payload = json_member(record, "jsonPayload");

    if (!json_member(payload, "queryName"))
        return LINE_OTHER;
    /* A record without a source is of no client. */
    if (!json_member(payload, "sourceIP"))
        return LINE_TAKEN;

    struct log_entry *entry = log_begin_at(log, json_get(record, "timestamp"));
    if (!entry || !field_address(&entry->client, json_get(payload, "sourceIP")) ||
        !entry_question(entry, json_get(payload, "queryName"), SPELT_ESCAPED, json_get(payload, "queryType")))
        return LINE_UNREADABLE;
    entry_transport(entry, json_get(payload, "protocol"));
    if (!entry_rcode(entry, json_get(payload, "responseCode")))
        return log_query(log);
    read_answers(log, payload);
    return log_exchange(log, -1);
}
