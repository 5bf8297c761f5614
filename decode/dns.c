#include "decode/dns.h"

#include "base/index.h"
#include "decode/records.h"

enum { INTERRUPTION_ADDRESS = 0x7f003535 }; /* 127.0.53.53 */
enum { TYPE_EARLY_NXNAME = 65283 };         /* from the private range; used before 128 was assigned */

/* Reads a name of the message, as records_name() does. */
static struct name read_name(const struct message *message, struct cursor *in, struct name_buffer *out)
{
    return records_name(&(struct records){.message = cursor_over(message->wire, message->wire_size)}, in, out);
}

uint32_t message_alias_tag(struct name name)
{
    uint32_t tag = (uint32_t)XXH3_64bits(name.size ? name.wire : (const uint8_t *)"", name.size);

    return tag ? tag : 1;
}

/* One private address puts an answer inside the site. Among equals the lowest wins, so rotation changes nothing. */
static bool is_more_telling(const struct address *address, const struct address *other)
{
    bool private = address_is_private(address);

    return private == address_is_private(other) ? address_is_less(address, other) : private;
}

static inline void note_address(struct message *message, const struct address *address)
{
    if (address_is_none(&message->answer) || is_more_telling(address, &message->answer))
        message->answer = *address;
}

static inline void read_ipv4(struct message *message, const uint8_t bytes[static 4])
{
    struct address address = address_from_v4(bytes);

    if (u32_at(bytes) == INTERRUPTION_ADDRESS)
        message->marks |= MESSAGE_INTERRUPTED;
    else if (!u32_at(bytes))
        message->marks |= MESSAGE_BLOCKED;
    note_address(message, &address);
}

static void read_ipv6(struct message *message, const uint8_t bytes[static 16])
{
    struct address address = address_from_v6(bytes);

    if (address_is_v4(&address))
        read_ipv4(message, bytes + 12);
    else if (address_is_none(&address))
        message->marks |= MESSAGE_BLOCKED;
    else
        note_address(message, &address);
}

static inline bool read_address(struct message *message, const struct record *record)
{
    if (record->class != CLASS_IN)
        return true;
    if (cursor_left(&record->rdata) != (record->type == TYPE_A ? 4U : 16U))
        return false;
    if (record->type == TYPE_A)
        read_ipv4(message, record->rdata.at);
    else
        read_ipv6(message, record->rdata.at);
    return true;
}

/* Most owners are a pointer to a label of the question, which has been read already. */
static inline struct name read_owner(const struct message *message, struct record *record, struct name_buffer *buffer)
{
    const uint8_t *at = record->owner.at;
    struct name tail = message->qname;

    if (at[0] == DNS_POINTER && at[1] < DNS_HEADER_SIZE + tail.size) {
        size_t size = DNS_HEADER_SIZE + tail.size - at[1];

        while (tail.size > size)
            tail = name_parent(tail);
        if (tail.size == size)
            return tail;
    }
    return read_name(message, &record->owner, buffer);
}

static bool owner_is_qname(const struct message *message, struct record *record)
{
    struct name_buffer buffer;
    struct name owner = read_owner(message, record, &buffer);

    return owner.wire == message->qname.wire || name_equal(owner, message->qname);
}

static void read_alias(struct message *message, struct record *record)
{
    struct name_buffer buffer;
    struct name target = read_name(message, &record->rdata, &buffer);

    message->alias = message_alias_tag(target);
    if (!owner_is_qname(message, record))
        return;
    message->marks |= MESSAGE_ALIAS;
    if (target.size && target.size < message->qname.size && name_common_head(target, message->qname) == target.size)
        message->marks |= MESSAGE_AUTOPATH;
}

/* MX and SRV: some numbers, then a name. */
static void read_target(struct message *message, struct record *record)
{
    struct name_buffer buffer;

    cursor_take(&record->rdata, record->type == TYPE_MX ? 2 : 6);

    struct name label = name_first_label(read_name(message, &record->rdata, &buffer));
    if (name_equal(label, NAME_LITERAL("\42your-dns-needs-immediate-attention")))
        message->marks |= MESSAGE_INTERRUPTED;
}

/* RFC 4034, 3.1.3: the Labels field leaves out the "*", whether it was expanded or asked for as such. */
static void read_signature(struct message *message, struct record *record)
{
    cursor_take(&record->rdata, 3);

    uint8_t labels = cursor_u8(&record->rdata);
    if (labels < name_labels(message->qname) && owner_is_qname(message, record))
        message->wildcard_labels = labels;
}

static inline void read_zone(struct message *message, struct record *record)
{
    struct name_buffer buffer;
    struct name zone = read_owner(message, record, &buffer);
    bool encloses = zone.wire != buffer.wire || name_is_under(message->qname, zone);

    message->zone_labels = encloses ? (uint8_t)name_labels(zone) : LABELS_UNKNOWN;
}

static bool is_sound(const struct record *record)
{
    return !record->owner.failed && !record->rdata.failed;
}

/* These take a record in parts, so that the loop over all records can keep it in registers. */
__attribute__((noinline)) static bool read_named_answer(struct message *message, uint16_t type, const uint8_t *owner,
                                                        const uint8_t *data, const uint8_t *end)
{
    struct record record = {.type = type, .owner = {owner, data, false}, .rdata = {data, end, false}};

    if (record.type == TYPE_CNAME)
        read_alias(message, &record);
    else if (record.type == TYPE_MX || record.type == TYPE_SRV)
        read_target(message, &record);
    else if (record.type == TYPE_RRSIG)
        read_signature(message, &record);
    else if (record.type == TYPE_SOA)
        read_zone(message, &record);
    return is_sound(&record);
}

static inline bool read_answer(struct message *message, struct record *record)
{
    if (record->type == message->qtype || message->qtype == TYPE_ANY)
        message->marks |= MESSAGE_DATA;
    if (record->type != TYPE_A && record->type != TYPE_AAAA)
        return read_named_answer(message, record->type, record->owner.at, record->rdata.at, record->rdata.end);
    return read_address(message, record);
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

static void read_denial(struct message *message, struct record *record)
{
    struct cursor *in = &record->rdata;
    struct name_buffer next;

    if (record->type == TYPE_NSEC) {
        read_name(message, in, &next);
    } else {
        cursor_take(in, 4);
        cursor_take(in, cursor_u8(in)); /* the salt */
        cursor_take(in, cursor_u8(in)); /* the next hash */
    }
    if (bitmap_has(*in, TYPE_NXNAME) || bitmap_has(*in, TYPE_EARLY_NXNAME))
        message->marks |= MESSAGE_NXNAME;
}

__attribute__((noinline)) static bool read_authority(struct message *message, uint16_t type, const uint8_t *owner,
                                                     const uint8_t *data, const uint8_t *end, bool after_soa)
{
    struct record record = {.type = type, .owner = {owner, data, false}, .rdata = {data, end, false}};
    bool noerror = (message->flags & FLAG_RCODE) == RCODE_NOERROR;

    if (record.type == TYPE_SOA) {
        message->marks &= (uint16_t)~MESSAGE_REFERRAL;
        read_zone(message, &record);
    } else if (record.type == TYPE_NS && noerror && !message->ancount && !after_soa) {
        message->marks |= MESSAGE_REFERRAL;
        read_zone(message, &record);
    } else if ((record.type == TYPE_NSEC || record.type == TYPE_NSEC3) && noerror) {
        read_denial(message, &record);
    }
    return is_sound(&record);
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

/* Some servers truncate a response in mid-record and leave its counts as they were. */
static enum verdict broken_off(const struct message *message)
{
    return message->flags & FLAG_TRUNCATED ? VERDICT_USED : SKIP_MALFORMED_RECORD;
}

__attribute__((noinline)) static enum verdict read_records(struct message *message, const uint8_t *at)
{
    const uint8_t *wire = message->wire;
    struct cursor in = {at, wire + message->wire_size, false};
    /* The sections of an UPDATE or a NOTIFY mean other things. */
    bool answers =
        (message->flags & (FLAG_RESPONSE | FLAG_OPCODE)) == FLAG_RESPONSE && message->marks & MESSAGE_QUESTION;
    bool after_soa = false;
    struct record record;

    for (unsigned left = message->ancount; left; left--) {
        if (!records_read(wire, &in, &record))
            return broken_off(message);
        if (answers && !read_answer(message, &record))
            return SKIP_MALFORMED_RECORD;
    }
    for (unsigned left = u16_at(wire + 8); left; left--) {
        if (!records_read(wire, &in, &record))
            return broken_off(message);
        if (answers &&
            !read_authority(message, record.type, record.owner.at, record.rdata.at, record.rdata.end, after_soa))
            return SKIP_MALFORMED_RECORD;
        after_soa |= record.type == TYPE_SOA;
    }
    for (unsigned left = u16_at(wire + 10); left; left--) {
        if (!records_read(wire, &in, &record))
            return broken_off(message);
        if (record.type == TYPE_OPT)
            read_options(message, record.rdata);
    }
    return VERDICT_USED;
}

/* The first name of a message has nothing before it to point to. */
static inline bool read_question(struct message *message, struct name_buffer *qname, struct cursor *in)
{
    size_t left = cursor_left(in), size = records_run_size(in->at, left);

    if (size == SIZE_MAX || in->at[size] || left - size < 5)
        return false;
    records_fold(qname->wire, in->at, size, MIN_OF(left, sizeof qname->wire));
    message->qname.size = qname->size = (uint8_t)size;
    message->qtype = u16_at(in->at + size + 1);
    message->marks = u16_at(in->at + size + 3) == CLASS_IN ? MESSAGE_QUESTION : MESSAGE_QUESTION | MESSAGE_OTHER_CLASS;
    in->at += size + 5;
    return true;
}

enum verdict dns_parse(struct message *restrict message, struct name_buffer *qname, const uint8_t *wire, size_t size)
{
    if (size < DNS_HEADER_SIZE || size > UINT16_MAX)
        return SKIP_MALFORMED_HEADER;

    struct cursor in = cursor_over(wire + DNS_HEADER_SIZE, size - DNS_HEADER_SIZE);
    unsigned questions = u16_at(wire + 4);

    /* Field by field: a copy of a struct that was just written stalls the processor. */
    message->wire = wire;
    message->wire_size = (uint16_t)size;
    message->id = u16_at(wire);
    message->flags = u16_at(wire + 2);
    message->ancount = u16_at(wire + 6);
    message->qname = (struct name){qname->wire, 0};
    message->answer = (struct address){{0}};
    message->alias = message->qtype = message->marks = 0;
    message->zone_labels = message->wildcard_labels = LABELS_UNKNOWN;
    message->lacks = 0;

    if (questions && !read_question(message, qname, &in))
        return SKIP_MALFORMED_QUESTION;
    if (questions > 1 && !(in.at = records_skip_questions(wire, in, questions - 1)))
        return SKIP_MALFORMED_QUESTION;
    return message->ancount || u32_at(wire + 8) ? read_records(message, in.at) : VERDICT_USED;
}
