/* ldns checks that each field of a record is well formed, but lets a record end early: any field may be NULL. */
#include "probe/reply.h"

#include <ctype.h>
#include <ldns/ldns.h>

#include "base/cursor.h"
#include "base/memory.h"
#include "decode/message.h"

enum { MAX_ALIASES = 16, MOST_TEXT_PER_BYTE = 16, NSEC_TYPES = 1, NSEC3_TYPES = 5, RRSIG_LABELS = 2 };

struct response {
    const ldns_pkt *packet;
    const ldns_rr_list *answer, *authority;
    struct name name;
    uint16_t type;
    struct arena *arena;
};

#define RECORDS_EACH(record, list)                                                                                     \
    for (size_t record##_at = 0; ((record) = ldns_rr_list_rr(list, record##_at)); record##_at++)

/* A view of `out`. The root, if the field is no name. */
static struct name field_name(struct name_buffer *out, const ldns_rdf *field)
{
    out->size = 0;
    if (field && ldns_rdf_get_type(field) == LDNS_RDF_TYPE_DNAME && ldns_rdf_size(field) - 1 <= NAME_MAX_SIZE)
        out->size = (uint8_t)(ldns_rdf_size(field) - 1);
    /* No label's length is the code of a capital. */
    for (size_t i = 0; i < out->size; i++)
        out->wire[i] = (uint8_t)tolower(ldns_rdf_data(field)[i]);
    return name_of(out);
}

static bool record_is(const ldns_rr *record, struct name owner, uint16_t type)
{
    struct name_buffer buffer;

    return ldns_rr_get_type(record) == type && name_equal(field_name(&buffer, ldns_rr_owner(record)), owner);
}

static const ldns_rr *find_record(const ldns_rr_list *list, struct name owner, uint16_t type)
{
    const ldns_rr *record;

    RECORDS_EACH (record, list)
        if (record_is(record, owner, type))
            break;
    return record;
}

/* The first of that type whose owner is `name` or one of its ancestors. */
static const ldns_rr *find_enclosing(const ldns_rr_list *list, struct name name, uint16_t type)
{
    struct name_buffer owner;
    const ldns_rr *record;

    RECORDS_EACH (record, list)
        if (ldns_rr_get_type(record) == type && name_is_under(name, field_name(&owner, ldns_rr_owner(record))))
            break;
    return record;
}

/* ---- Records as text ---- */

static void print_field(ldns_buffer *out, const ldns_rdf *field)
{
    struct name_buffer name;

    /* For the parameters of an HTTPS record, ldns aborts where it should grow the buffer. */
    if (!ldns_buffer_reserve(out, MOST_TEXT_PER_BYTE * (ldns_rdf_size(field) + 1)))
        memory_exhausted();
    if (ldns_rdf_get_type(field) == LDNS_RDF_TYPE_DNAME)
        ldns_buffer_printf(out, "%s", name_text(field_name(&name, field)).text);
    else if (ldns_rdf2buffer_str(out, field) != LDNS_STATUS_OK)
        ldns_buffer_printf(out, "?");
}

static const char *record_text(const ldns_rr *record, struct arena *arena)
{
    ldns_buffer *buffer = memory_check(ldns_buffer_new(LDNS_MIN_BUFLEN));

    for (size_t i = 0; i < ldns_rr_rd_count(record); i++) {
        ldns_buffer_printf(buffer, "%s", i ? " " : "");
        print_field(buffer, ldns_rr_rdf(record, i));
    }

    char *text = arena_printf(arena, "%.*s", (int)ldns_buffer_position(buffer), (char *)ldns_buffer_begin(buffer));

    for (char *at = text; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    ldns_buffer_free(buffer);
    return text;
}

static struct texts records_text(const ldns_rr_list *list, struct name owner, uint16_t type, struct arena *arena)
{
    const char **texts = arena_alloc(arena, ldns_rr_list_rr_count(list) + 1, sizeof *texts);
    const ldns_rr *record;
    size_t count = 0;

    RECORDS_EACH (record, list)
        if (record_is(record, owner, type))
            texts[count++] = record_text(record, arena);
    return texts_of(texts, count);
}

static bool has_private_address(const ldns_rr_list *list)
{
    const ldns_rr *record;

    RECORDS_EACH (record, list) {
        const ldns_rdf *field = ldns_rr_rdf(record, 0);
        struct address address;

        if (field && ldns_rr_get_type(record) == LDNS_RR_TYPE_A && ldns_rdf_size(field) == 4)
            address = address_from_v4(ldns_rdf_data(field));
        else if (field && ldns_rr_get_type(record) == LDNS_RR_TYPE_AAAA && ldns_rdf_size(field) == 16)
            address = address_from_v6(ldns_rdf_data(field));
        else
            continue;
        if (address_is_private(&address) && !address_is_loopback(&address))
            return true;
    }
    return false;
}

/* ---- DNSSEC records. They are read, not validated. ---- */

/* How many types a bitmap lists besides those that every signed name has, and whether NXNAME is one of them. */
static unsigned count_types(const ldns_rdf *bitmap, bool *nxname)
{
    unsigned count = 0;

    if (!bitmap)
        return 0;
    for (struct cursor in = cursor_over(ldns_rdf_data(bitmap), ldns_rdf_size(bitmap)); cursor_left(&in);) {
        unsigned first = cursor_u8(&in) * 256U, size = cursor_u8(&in);
        const uint8_t *bits = cursor_take(&in, size);

        for (unsigned bit = 0; bits && bit < size * 8; bit++) {
            if (!(bits[bit / 8] & 0x80 >> bit % 8))
                continue;
            *nxname |= first + bit == TYPE_NXNAME;
            count += first + bit != TYPE_RRSIG && first + bit != TYPE_NSEC;
        }
    }
    return count;
}

/* A server that signs as it answers says NOERROR for a name that does not exist, and tells the truth in the bitmap. */
static enum reply_kind read_denial(struct reply *out, const struct response *in, struct name name)
{
    struct name_buffer buffer;
    const ldns_rr *record;
    bool nxname = false;

    RECORDS_EACH (record, in->authority) {
        if (ldns_rr_get_type(record) == LDNS_RR_TYPE_NSEC3)
            count_types(ldns_rr_rdf(record, NSEC3_TYPES), &nxname);
        if (!record_is(record, name, TYPE_NSEC))
            continue;

        struct name next = field_name(&buffer, ldns_rr_rdf(record, 0));
        bool bare = !count_types(ldns_rr_rdf(record, NSEC_TYPES), &nxname);

        out->compact |= bare && name_equal(name_first_label(next), NAME_LITERAL("\1\0"));
    }
    out->compact |= nxname;
    return nxname ? REPLY_ABSENT : REPLY_NODATA;
}

/* A signature counts the labels of the name that was signed, and a wildcard's `*` is not counted (RFC 4034, 3.1.3). */
static struct name signed_wildcard(const struct response *in)
{
    struct name_buffer buffer;
    const ldns_rr *record;

    RECORDS_EACH (record, in->answer) {
        const ldns_rdf *field = record_is(record, in->name, TYPE_RRSIG) ? ldns_rr_rdf(record, RRSIG_LABELS) : NULL;
        unsigned labels = field ? ldns_rdf2native_int8(field) : UINT8_MAX;

        if (labels < name_labels(in->name) &&
            name_join(&buffer, NAME_LITERAL("\1*"), name_last_labels(in->name, labels)))
            return name_copy(in->arena, name_of(&buffer));
    }
    return (struct name){0};
}

/* ---- The verdict ---- */

static bool is_filtered(const ldns_pkt *packet)
{
    const ldns_rdf *options = ldns_pkt_edns_data(packet);

    if (!options)
        return false;
    for (struct cursor in = cursor_over(ldns_rdf_data(options), ldns_rdf_size(options)); cursor_left(&in);) {
        uint16_t code = cursor_u16(&in), size = cursor_u16(&in);
        const uint8_t *data = cursor_take(&in, size);
        int reason = data && code == OPTION_EXTENDED_ERROR && size >= 2 ? data[0] << 8 | data[1] : 0;

        if (reason == ERROR_FORGED || (reason >= ERROR_BLOCKED && reason <= ERROR_FILTERED))
            return true;
    }
    return false;
}

/* Why the response says nothing about the name, or NULL if it may. */
static const char *find_failure(const struct response *in)
{
    int rcode = ldns_pkt_edns_extended_rcode(in->packet) << 4 | (int)ldns_pkt_get_rcode(in->packet);
    const ldns_lookup_table *known = ldns_lookup_by_id(ldns_rcodes, rcode);

    if (is_filtered(in->packet))
        return "the server filters this name";
    if (rcode == RCODE_NOERROR || rcode == RCODE_NXDOMAIN)
        return NULL;
    if (rcode == RCODE_FORMERR)
        return "the server answered FORMERR; it may not know EDNS, which every probe uses";
    return known ? arena_printf(in->arena, "the server answered %s", known->name)
                 : arena_printf(in->arena, "the server answered with error %d", rcode);
}

/* The name at the end of the CNAME records that begin at the one asked. */
static struct name follow_aliases(struct reply *out, const struct response *in)
{
    /* The CNAME that a DNAME makes up for every name beneath it is not the name's own. */
    bool redirected = find_enclosing(in->answer, name_parent(in->name), TYPE_DNAME);
    struct name name = in->name;
    struct name_buffer target;

    for (int step = 0; step < MAX_ALIASES && (in->type != TYPE_CNAME || (redirected && !step)); step++) {
        const ldns_rr *record = find_record(in->answer, name, TYPE_CNAME);

        if (!record)
            break;
        name = name_copy(in->arena, field_name(&target, ldns_rr_rdf(record, 0)));
        if (step == redirected)
            out->alias = arena_strdup(in->arena, name_text(name).text);
    }
    return name;
}

static enum reply_kind read_referral(struct reply *out, const struct response *in)
{
    const ldns_rr *record = find_enclosing(in->authority, in->name, TYPE_NS);
    struct name_buffer owner;

    if (!record || !field_name(&owner, ldns_rr_owner(record)).size) {
        out->reason = "the server neither holds the zone nor offers recursion";
        return REPLY_FAILURE;
    }
    out->zone = name_copy(in->arena, name_of(&owner));
    out->answers = records_text(in->authority, out->zone, TYPE_NS, in->arena);
    out->reason = arena_printf(in->arena, "the server refers to others for %s", name_text(out->zone).text);
    return REPLY_REFERRAL;
}

/* A server that does not recurse stops at an alias that leaves its zones. */
static enum reply_kind read_open_alias(struct reply *out, const struct response *in, struct name target)
{
    if (!out->alias) {
        out->reason = arena_printf(in->arena, "a DNAME leads to %s, which the server does not hold",
                                   name_text(name_parent(target)).text);
        return REPLY_FAILURE;
    }
    out->answers = texts_of(arena_copy(in->arena, &out->alias, sizeof out->alias), 1);
    return REPLY_DATA;
}

static enum reply_kind read_kind(struct reply *out, const struct response *in)
{
    if ((out->reason = find_failure(in)))
        return REPLY_FAILURE;

    struct name last = follow_aliases(out, in);
    bool has_soa = find_enclosing(in->authority, last, TYPE_SOA);

    if (ldns_pkt_get_rcode(in->packet) == LDNS_RCODE_NXDOMAIN)
        return out->alias ? REPLY_NODATA : REPLY_ABSENT;
    out->answers = records_text(in->answer, last, in->type, in->arena);
    if (out->answers.count)
        return REPLY_DATA;
    if (!name_equal(last, in->name) && !has_soa && !out->recursive)
        return read_open_alias(out, in, last);
    if (out->alias)
        return REPLY_NODATA;
    if (!has_soa && !out->authoritative && (!out->recursive || find_enclosing(in->authority, last, TYPE_NS)))
        return read_referral(out, in);
    return read_denial(out, in, last);
}

static void read_response(struct reply *out, const struct response *in)
{
    const ldns_rr *soa = find_record(in->answer, in->name, TYPE_SOA);
    struct name_buffer primary;

    *out = (struct reply){
        .authoritative = ldns_pkt_aa(in->packet),
        .recursive = ldns_pkt_ra(in->packet),
        .dnssec = ldns_pkt_edns_do(in->packet),
        .private_address = has_private_address(in->answer) || has_private_address(ldns_pkt_additional(in->packet)),
        .wildcard = signed_wildcard(in),
    };
    if (soa)
        out->primary = name_copy(in->arena, field_name(&primary, ldns_rr_rdf(soa, 0)));
    out->kind = read_kind(out, in);
}

/* A server that rejects a query may leave the question out. */
static bool repeats_question(const struct response *in)
{
    const ldns_rr_list *questions = ldns_pkt_question(in->packet);

    if (!ldns_rr_list_rr_count(questions))
        return find_failure(in);
    return ldns_rr_list_rr_count(questions) == 1 && find_record(questions, in->name, in->type);
}

/* A message may have one TSIG record (RFC 8945, 5.2). Of several, ldns_wire2pkt() would leak all but the last. */
static bool is_signed_twice(const uint8_t *wire, size_t size)
{
    size_t questions = LDNS_QDCOUNT(wire), at = LDNS_HEADER_SIZE, signatures = 0;
    size_t count = questions + LDNS_ANCOUNT(wire) + LDNS_NSCOUNT(wire) + LDNS_ARCOUNT(wire);

    for (size_t i = 0; i < count; i++) {
        ldns_pkt_section section = i < questions ? LDNS_SECTION_QUESTION : LDNS_SECTION_ANSWER;
        ldns_rr *record;

        if (ldns_wire2rr(&record, wire, size, &at, section) != LDNS_STATUS_OK)
            break;
        signatures += i >= questions && ldns_rr_get_type(record) == LDNS_RR_TYPE_TSIG;
        ldns_rr_free(record);
    }
    return signatures > 1;
}

enum reply_reading reply_read(struct reply *out, const uint8_t *wire, size_t size, uint16_t id, struct name name,
                              uint16_t type, struct arena *arena)
{
    struct cursor header = cursor_over(wire, size);
    uint16_t its_id = cursor_u16(&header), flags = cursor_u16(&header);
    ldns_pkt *packet;

    if (size < LDNS_HEADER_SIZE || its_id != id || (flags & (FLAG_RESPONSE | FLAG_OPCODE)) != FLAG_RESPONSE)
        return READING_STRAY;
    /* Before parsing, since a truncated message may end in mid-record. */
    if (flags & FLAG_TRUNCATED)
        return READING_TRUNCATED;
    if (is_signed_twice(wire, size) || ldns_wire2pkt(&packet, wire, size) != LDNS_STATUS_OK) {
        *out = (struct reply){.kind = REPLY_FAILURE, .reason = "the server's response is malformed"};
        return READING_DONE;
    }

    struct response in = {packet, ldns_pkt_answer(packet), ldns_pkt_authority(packet), name, type, arena};
    bool ours = repeats_question(&in);

    if (ours)
        read_response(out, &in);
    ldns_pkt_free(packet);
    return ours ? READING_DONE : READING_STRAY;
}
