/* Azure Firewall's DNS proxy is CoreDNS: its older log has that line in "msg", and its newer the same as fields. */
#include "decode/logs/formats/readers.h"

enum line_use azure_read(struct log *log, const struct json *record)
{
    /* A table of Log Analytics has the fields at the top, and its own name for the time. */
    const struct json *nested = json_member(record, "properties"), *fields = nested ? nested : record;
    struct span time = nested ? json_get(record, "time") : json_get(record, "TimeGenerated");
    struct span line = json_get(fields, "msg");
    struct stamp stamp = {0};

    stamp_take(&time, &stamp);
    if (span_skip(&line, "DNS Request: "))
        return coredns_read_exchange(log, &stamp, line);
    if (!json_member(fields, "QueryName") || !json_member(fields, "SourceIp"))
        return LINE_OTHER;

    struct log_entry *entry = log_begin(log, &stamp);
    if (!entry || !field_address(&entry->client, json_get(fields, "SourceIp")) ||
        !entry_question(entry, json_get(fields, "QueryName"), SPELT_ESCAPED, json_get(fields, "QueryType")))
        return LINE_UNREADABLE;
    entry_port(entry, json_get(fields, "SourcePort"));
    entry_id(entry, json_get(fields, "QueryId"));
    entry_class(entry, json_get(fields, "QueryClass"));
    entry_transport(entry, json_get(fields, "Protocol"));
    return coredns_end_exchange(log, json_get(fields, "ResponseCode"), json_get(fields, "ResponseFlags"),
                                json_get(fields, "RequestDurationSecs"));
}
