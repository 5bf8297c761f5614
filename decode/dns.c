#include "decode/dns.h"

#include "base/index.h"
#include "decode/records.h"

enum { OPTION_EXTENDED_ERROR = 15, ERROR_BLOCKED = 15, ERROR_FILTERED = 17 };
enum { TYPE_EARLY_NXNAME = 65283 }; /* from the private range; used before 128 was assigned */

struct parser {
    struct message *message;
    struct records records;
    bool has_soa;
};

uint32_t message_alias_tag(struct name name)
{
    uint32_t tag = (uint32_t)XXH3_64bits(name.size ? name.wire : (const uint8_t *)"", name.size);

    return tag ? tag : 1;
}

static void read_address(struct message *message, struct record *record)
{
    static const struct address interruption = {{[10] = 0xff, 0xff, 127, 0, 53, 53}}, nowhere = {{[10] = 0xff, 0xff}};
    size_t size = cursor_left(&record->rdata);

    if (record->class != CLASS_IN)
        return;
    if (size != (record->type == TYPE_A ? 4U : 16U)) {
        cursor_fail(&record->rdata);
        return;
    }

    struct address address = size == 4 ? address_from_v4(record->rdata.at) : address_from_v6(record->rdata.at);
    if (address_equal(&address, &interruption))
        message->marks |= MESSAGE_INTERRUPTED;
    if (address_equal(&address, &nowhere) || address_is_none(&address))
        message->marks |= MESSAGE_BLOCKED;
    if (address_is_none(&message->answer) ||
        (!address_is_none(&address) && memcmp(&address, &message->answer, sizeof address) < 0))
        message->answer = address;
}

/* Most owners are a pointer to a label of the question, which has been read already. */
static struct name read_owner(const struct parser *parser, struct record *record, struct name_buffer *buffer)
{
    const uint8_t *at = record->owner.at;
    struct name tail = parser->message->qname;

    if (at[0] == DNS_POINTER && at[1] < DNS_HEADER_SIZE + tail.size) {
        size_t size = DNS_HEADER_SIZE + tail.size - at[1];

        while (tail.size > size)
            tail = name_parent(tail);
        if (tail.size == size)
            return tail;
    }
    return records_name(&parser->records, &record->owner, buffer);
}

static bool owner_is_qname(const struct parser *parser, struct record *record)
{
    struct name_buffer buffer;
    struct name owner = read_owner(parser, record, &buffer);

    return owner.wire == parser->message->qname.wire || name_equal(owner, parser->message->qname);
}

static void read_alias(const struct parser *parser, struct record *record)
{
    struct message *message = parser->message;
    struct name_buffer buffer;
    struct name target = records_name(&parser->records, &record->rdata, &buffer);

    message->alias = message_alias_tag(target);
    if (!owner_is_qname(parser, record))
        return;
    message->marks |= MESSAGE_ALIAS;
    if (target.size && target.size < message->qname.size && name_common_head(target, message->qname) == target.size)
        message->marks |= MESSAGE_AUTOPATH;
}

/* MX and SRV: some numbers, then a name. */
static void read_target(const struct parser *parser, struct record *record)
{
    struct name_buffer buffer;

    cursor_take(&record->rdata, record->type == TYPE_MX ? 2 : 6);

    struct name label = name_first_label(records_name(&parser->records, &record->rdata, &buffer));
    if (name_equal(label, NAME_LITERAL("\42your-dns-needs-immediate-attention")))
        parser->message->marks |= MESSAGE_INTERRUPTED;
}

/* RFC 4034, 3.1.3: the Labels field leaves out the "*", whether it was expanded or asked for as such. */
static void read_signature(const struct parser *parser, struct record *record)
{
    struct message *message = parser->message;

    cursor_take(&record->rdata, 3);

    uint8_t labels = cursor_u8(&record->rdata);
    if (labels < name_labels(message->qname) && owner_is_qname(parser, record))
        message->wildcard_labels = labels;
}

static void read_zone(const struct parser *parser, struct record *record)
{
    struct name_buffer buffer;
    struct name zone = read_owner(parser, record, &buffer);
    bool encloses = zone.wire != buffer.wire || name_is_under(parser->message->qname, zone);

    parser->message->zone_labels = encloses ? (uint8_t)name_labels(zone) : LABELS_UNKNOWN;
}

static void read_answer(const struct parser *parser, struct record *record)
{
    struct message *message = parser->message;

    if (record->type == message->qtype || message->qtype == TYPE_ANY)
        message->marks |= MESSAGE_DATA;
    if (record->type == TYPE_A || record->type == TYPE_AAAA)
        read_address(message, record);
    else if (record->type == TYPE_CNAME)
        read_alias(parser, record);
    else if (record->type == TYPE_MX || record->type == TYPE_SRV)
        read_target(parser, record);
    else if (record->type == TYPE_RRSIG)
        read_signature(parser, record);
    else if (record->type == TYPE_SOA)
        read_zone(parser, record);
}

static bool bitmap_has(struct cursor in, uint16_t type)
{
    while (cursor_left(&in)) {
        uint8_t window = cursor_u8(&in), size = cursor_u8(&in), byte = (uint8_t)type / 8;
        const uint8_t *bits = cursor_take(&in, size);

        if (bits && window == type >> 8)
            return byte < size && bits[byte] & 0x80 >> type % 8;
    }
    return false;
}

static void read_denial(const struct parser *parser, struct record *record)
{
    struct cursor *in = &record->rdata;
    struct name_buffer next;

    if (record->type == TYPE_NSEC) {
        records_name(&parser->records, in, &next);
    } else {
        cursor_take(in, 4);
        cursor_take(in, cursor_u8(in)); /* the salt */
        cursor_take(in, cursor_u8(in)); /* the next hash */
    }
    if (bitmap_has(*in, TYPE_NXNAME) || bitmap_has(*in, TYPE_EARLY_NXNAME))
        parser->message->marks |= MESSAGE_NXNAME;
}

static void read_authority(struct parser *parser, struct record *record)
{
    struct message *message = parser->message;
    bool noerror = (message->flags & FLAG_RCODE) == RCODE_NOERROR;

    if (record->type == TYPE_SOA) {
        parser->has_soa = true;
        message->marks &= (uint16_t)~MESSAGE_REFERRAL;
        read_zone(parser, record);
    } else if (record->type == TYPE_NS && noerror && !message->ancount && !parser->has_soa) {
        message->marks |= MESSAGE_REFERRAL;
        read_zone(parser, record);
    } else if ((record->type == TYPE_NSEC || record->type == TYPE_NSEC3) && noerror) {
        read_denial(parser, record);
    }
}

/* A broken option does not spoil the message: servers answer such queries. */
static void read_options(struct message *message, struct cursor in)
{
    message->marks |= MESSAGE_EDNS;
    while (cursor_left(&in) >= 4) {
        uint16_t code = cursor_u16(&in), size = cursor_u16(&in);
        const uint8_t *value = cursor_take(&in, size);

        if (value && code == PROBE_OPTION)
            message->marks |= MESSAGE_PROBE;
        if (value && code == OPTION_EXTENDED_ERROR && size >= 2 && !value[0] && value[1] >= ERROR_BLOCKED &&
            value[1] <= ERROR_FILTERED)
            message->marks |= MESSAGE_BLOCKED;
    }
}

static bool read_records(struct parser *parser)
{
    struct message *message = parser->message;
    /* The sections of an UPDATE or a NOTIFY mean other things. */
    bool answers =
        (message->flags & (FLAG_RESPONSE | FLAG_OPCODE)) == FLAG_RESPONSE && message->marks & MESSAGE_QUESTION;

    for (struct record record; records_next(&parser->records, &record);) {
        if (record.section == SECTION_ADDITIONAL && record.type == TYPE_OPT)
            read_options(message, record.rdata);
        else if (record.section == SECTION_ANSWER && answers)
            read_answer(parser, &record);
        else if (record.section == SECTION_AUTHORITY && answers)
            read_authority(parser, &record);
        if (record.owner.failed || record.rdata.failed)
            return false;
    }
    /* Some servers truncate a response in mid-record and leave its counts as they were. */
    return !parser->records.in.failed || message->flags & FLAG_TRUNCATED;
}

static bool read_questions(struct parser *parser, struct name_buffer *qname, unsigned count)
{
    struct message *message = parser->message;
    struct cursor *in = &parser->records.in;

    if (!count)
        return true;
    message->qname = records_name(&parser->records, in, qname);
    message->qtype = cursor_u16(in);
    message->marks = cursor_u16(in) == CLASS_IN ? MESSAGE_QUESTION : MESSAGE_QUESTION | MESSAGE_OTHER_CLASS;
    if (count > 1)
        records_skip_questions(&parser->records, count - 1);
    return !in->failed;
}

__attribute__((flatten)) enum verdict dns_parse(struct message *restrict message, struct name_buffer *qname,
                                                const uint8_t *wire, size_t size)
{
    if (size < DNS_HEADER_SIZE || size > UINT16_MAX)
        return SKIP_MALFORMED_HEADER;

    /* Field by field, here and below: a copy of a struct that was just written stalls the processor. */
    struct parser parser;
    struct cursor header = cursor_over(wire, DNS_HEADER_SIZE);

    parser.message = message;
    parser.has_soa = false;
    records_begin_at_questions(&parser.records, wire, size);
    message->wire = wire;
    message->wire_size = (uint16_t)size;
    message->id = cursor_u16(&header);
    message->flags = cursor_u16(&header);
    message->ancount = (uint16_t)parser.records.ends[SECTION_ANSWER];
    message->qname = (struct name){qname->wire, 0};
    message->answer = (struct address){{0}};
    message->alias = message->qtype = message->marks = 0;
    message->zone_labels = message->wildcard_labels = LABELS_UNKNOWN;

    if (!read_questions(&parser, qname, cursor_u16(&header)))
        return SKIP_MALFORMED_QUESTION;
    return !parser.records.ends[SECTION_ADDITIONAL] || read_records(&parser) ? VERDICT_USED : SKIP_MALFORMED_RECORD;
}
