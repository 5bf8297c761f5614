#include "analysis/traffic/hosts.h"

#include "decode/records.h"

enum {
    /* Between two writes. A sweep of a whole private range adds no more. */
    MOST_HOSTS = 1 << 16,
    /* What a campus is usually given: a /16 of IPv4, in its mapped form, and a /48 of IPv6. */
    CAMPUS_BITS_V4 = 112,
    CAMPUS_BITS_V6 = 48,
};

static bool is_of_the_site(const struct address *host, const struct address *client)
{
    struct prefix campus = {*client, address_is_v4(client) ? CAMPUS_BITS_V4 : CAMPUS_BITS_V6};

    campus.address = prefix_graft(&campus, &(struct address){{0}});
    return address_is_private(host) || prefix_contains(&campus, host);
}

static bool add_host(struct facts *facts, const struct message *message, struct address address, struct name name,
                     bool room)
{
    if (!name.size ||
        !is_of_the_site(&address, message->flags & FLAG_RESPONSE ? &message->destination : &message->source))
        return true;
    if (!room || facts->hosts.count >= MOST_HOSTS)
        return false;
    facts_add_host(facts, &(struct host_fact){.bucket = message->time / BUCKET_SPAN * BUCKET_SPAN,
                                              .address = address,
                                              .name = facts_name_id(facts, name),
                                              .seen = {1, message->time, message->time}});
    return true;
}

static bool note_record(struct facts *facts, const struct message *message, const struct records *records,
                        struct record *record, bool room)
{
    bool is_update = !(message->flags & FLAG_RESPONSE);
    size_t size = cursor_left(&record->rdata);
    struct name_buffer owner_room, target_room;
    struct prefix host;
    /* An alias may lead from the reverse name to its record. */
    struct name owner = is_update ? records_name(records, &record->owner, &owner_room) : message->qname;

    if (record->type == TYPE_PTR && prefix_from_reverse_name(&host, owner) && host.bits == 8 * sizeof host.address)
        return add_host(facts, message, host.address, records_name(records, &record->rdata, &target_room), room);
    if (is_update && record->type == TYPE_A && size == 4)
        return add_host(facts, message, address_from_v4(record->rdata.at), owner, room);
    if (is_update && record->type == TYPE_AAAA && size == 16)
        return add_host(facts, message, address_from_v6(record->rdata.at), owner, room);
    return true;
}

/* An update has its new records where a response has its authority. Those that it deletes are of another class. */
bool hosts_note(struct facts *facts, const struct message *message, bool room)
{
    enum section section = message->flags & FLAG_RESPONSE ? SECTION_ANSWER : SECTION_AUTHORITY;
    struct records records;
    struct record record;

    if (!message->wire)
        return true;
    records_begin(&records, message->wire, message->wire_size);
    while (records_next(&records, &record) && record.section <= section)
        if (record.section == section && record.class == CLASS_IN &&
            !note_record(facts, message, &records, &record, room))
            return false;
    return true;
}
