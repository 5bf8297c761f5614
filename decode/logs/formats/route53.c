/* Route 53 Resolver: an exchange a record, stamped to the second. Its answers have no owners. */
#include "decode/logs/formats/readers.h"

enum line_use route53_read(struct log *log, const struct json *record)
{
    if (!json_member(record, "query_timestamp"))
        return LINE_OTHER;

    struct log_entry *entry = log_begin_at(log, json_get(record, "query_timestamp"));
    if (!entry || !json_member(record, "query_name") || !field_address(&entry->client, json_get(record, "srcaddr")) ||
        !entry_question(entry, json_get(record, "query_name"), SPELT_ESCAPED, json_get(record, "query_type")))
        return LINE_UNREADABLE;
    entry_port(entry, json_get(record, "srcport"));
    entry_class(entry, json_get(record, "query_class"));
    entry_transport(entry, json_get(record, "transport"));
    if (!entry_rcode(entry, json_get(record, "rcode")))
        return log_query(log);
    if (span_is(json_get(record, "firewall_rule_action"), "BLOCK"))
        entry->marks |= MESSAGE_BLOCKED;
    if (json_member(record, "answers"))
        log_records_begin(log);
    JSON_EACH (answer, json_member(record, "answers")) {
        uint16_t type;

        if (field_type(&type, json_get(answer, "Type")))
            log_record_text(log, SECTION_ANSWER, NULL, type, json_get(answer, "Rdata"), SPELT_ESCAPED);
    }
    return log_exchange(log, -1);
}
