/* Suricata's EVE log, versions 2 and 3: a message a record, the resolver's own upstream traffic among them. */
#include "decode/logs/formats/readers.h"

static void read_section(struct log *log, enum section section, const struct json *records)
{
    JSON_EACH (record, records) {
        const struct json *service = json_member(record, "srv");
        struct name_buffer owner;
        uint16_t type;

        if (field_type(&type, json_get(record, "rrtype")) && field_name(&owner, json_get(record, "rrname"), SPELT_RAW))
            log_record_text(log, section, &owner, type, service ? json_get(service, "name") : json_get(record, "rdata"),
                            SPELT_RAW);
    }
}

/* Version 2 gives the client as the source of a response too. A port tells more surely. */
static bool read_ends(struct log_entry *entry, const struct json *record, bool reversed)
{
    struct span addresses[] = {json_get(record, "src_ip"), json_get(record, "dest_ip")};
    struct span ports[] = {json_get(record, "src_port"), json_get(record, "dest_port")};

    if (span_is(ports[0], "53") != span_is(ports[1], "53") && reversed)
        reversed = span_is(ports[0], "53");
    entry_port(entry, ports[reversed]);
    span_u16(ports[!reversed], &entry->server_port);
    return field_address(&entry->client, addresses[reversed]) && field_address(&entry->server, addresses[!reversed]);
}

enum line_use suricata_read(struct log *log, const struct json *record)
{
    const struct json *dns = json_member(record, "dns"), *queries = json_member(dns, "queries");

    if (!span_is(json_get(record, "event_type"), "dns"))
        return LINE_OTHER;

    const struct json *question = queries && queries->nodes > 1 ? queries + 1 : dns;
    bool response = span_is(json_get(dns, "type"), "answer") || span_is(json_get(dns, "type"), "response");
    struct log_entry *entry = log_begin_at(log, json_get(record, "timestamp"));
    uint16_t opcode;

    if (!entry || !json_member(question, "rrname") || !read_ends(entry, record, response) ||
        !entry_question(entry, name_or_root(json_get(question, "rrname")), SPELT_RAW, json_get(question, "rrtype")))
        return LINE_UNREADABLE;
    if (port_is_local_protocol(entry->server_port))
        return LINE_TAKEN;
    entry->marks &= (uint16_t)~MESSAGE_CLIENT_SIDE;
    entry_id(entry, json_get(dns, "id"));
    entry_transport(entry, json_get(record, "proto"));
    if (!span_hex16(json_get(dns, "flags"), &entry->flags) && span_u16(json_get(dns, "opcode"), &opcode))
        entry->flags |= (uint16_t)(opcode << 11 & FLAG_OPCODE);
    entry->flags &= (uint16_t)~FLAG_RESPONSE;
    if (!response)
        return log_query(log);
    if (!entry_rcode(entry, json_get(dns, "rcode")) && !json_member(dns, "flags"))
        return LINE_UNREADABLE;
    if (json_member(dns, "answers") || !json_member(dns, "grouped")) {
        log_records_begin(log);
        read_section(log, SECTION_ANSWER, json_member(dns, "answers"));
        read_section(log, SECTION_AUTHORITY, json_member(dns, "authorities"));
    }
    return log_response(log);
}
