#include "decode/dns.h"
#include "tests/decode/craft.h"

enum { NXDOMAIN = FLAG_RESPONSE | RCODE_NXDOMAIN };

#define SOA DATA("\0\0........................")

/* Its qname lasts until the next call. */
static struct message parsed(const struct bytes *wire)
{
    static struct name_buffer qname;
    struct message message;

    cr_assert_eq(dns_parse(&message, &qname, wire->at, wire->size), VERDICT_USED);
    return message;
}

static enum verdict verdict_of(const struct bytes *wire)
{
    return dns_parse(&(struct message){0}, &(struct name_buffer){0}, wire->at, wire->size);
}

/* The marks, but for MESSAGE_QUESTION, of a response to a question for db.corp with one record. */
static unsigned marks_with(unsigned qtype, enum section section, unsigned type, struct bytes data)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE, "db.corp", qtype);

    craft_record(&wire, section, "db.corp", type, data);
    return parsed(&wire).marks ^ MESSAGE_QUESTION;
}

Test(dns, a_padded_query)
{
    struct bytes wire = craft_message(0x1234, FLAG_RECURSION_DESIRED, "db.corp", TYPE_AAAA);

    PUT(&wire, "\0\0\0\xff");

    struct message message = parsed(&wire);
    assert_text(name_text(message.qname).text, "db.corp");
    cr_assert(message.id == 0x1234 && message.flags == FLAG_RECURSION_DESIRED && message.qtype == TYPE_AAAA);
    cr_assert(message.marks == MESSAGE_QUESTION && !message.alias && address_is_none(&message.answer));
    cr_assert(message.zone_labels == LABELS_UNKNOWN && message.wildcard_labels == LABELS_UNKNOWN);
}

Test(dns, another_class_is_marked)
{
    struct bytes wire = craft_message(1, 0, "version.bind", TYPE_TXT);

    wire.at[wire.size - 1] = 3;
    cr_assert_eq(parsed(&wire).marks, MESSAGE_QUESTION | MESSAGE_OTHER_CLASS);
}

Test(dns, only_ascii_letters_are_folded_at_any_length)
{
    for (unsigned size = 1; size <= NAME_MAX_LABEL; size++) {
        for (unsigned first = 0; first < 256; first += size) {
            struct bytes wire = DATA("\0\0\0\0\0\1\0\0\0\0\0\0");
            uint8_t label[1 + NAME_MAX_LABEL] = {size}, wanted[1 + NAME_MAX_LABEL] = {size};

            for (unsigned i = 1; i <= size; i++) {
                label[i] = first + i;
                wanted[i] = label[i] >= 'A' && label[i] <= 'Z' ? label[i] + 32 : label[i];
            }
            put(&wire, label, 1 + size);
            PUT(&wire, "\0\0\1\0\1");
            cr_assert(name_equal(parsed(&wire).qname, (struct name){wanted, 1 + size}));
        }
    }
}

Test(dns, one_private_address_stands_for_a_mixed_answer)
{
    const struct bytes addresses[] = {DATA("\10\10\10\10"), DATA("\300\250\0\1"), DATA("\254\20\0\1"),
                                      DATA("\313\0\161\1")};

    for (size_t first = 0; first < 4; first++) {
        struct bytes wire = craft_message(1, FLAG_RESPONSE, "db.corp", TYPE_A);

        for (size_t i = 0; i < 4; i++)
            craft_record(&wire, SECTION_ANSWER, "db.corp", TYPE_A, addresses[(first + i) % 4]);

        struct message message = parsed(&wire);
        assert_text(address_text(&message.answer).text, "172.16.0.1");
        craft_record(&wire, SECTION_ANSWER, "db.corp", TYPE_A, DATA("\177\0\65\65"));
        message = parsed(&wire);
        assert_text(address_text(&message.answer).text, "127.0.53.53");
        cr_assert(message.marks & MESSAGE_INTERRUPTED);
    }
}

Test(dns, the_least_address_stands_for_the_answer)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE, "www.example", TYPE_A);

    craft_record(&wire, SECTION_ANSWER, "www.example", TYPE_CNAME, DATA_WITH_NAME("", "a.cdn.example", ""));
    craft_record(&wire, SECTION_ANSWER, "a.cdn.example", TYPE_CNAME, DATA("\1B\xc0\x10"));
    craft_record(&wire, SECTION_ANSWER, "b.example", TYPE_A, DATA("\xc0\0\2\7"));
    craft_record(&wire, SECTION_ANSWER, "b.example", TYPE_A, DATA("\xc0\0\2\3"));
    craft_record(&wire, SECTION_ANSWER, "b.example", TYPE_A, DATA("\xc0\0\2\5"));
    craft_record(&wire, SECTION_ADDITIONAL, "ns.example", TYPE_A, DATA("\1\1\1\1"));

    struct message message = parsed(&wire);
    assert_text(address_text(&message.answer).text, "192.0.2.3");
    cr_assert_eq(message.marks, MESSAGE_QUESTION | MESSAGE_DATA | MESSAGE_ALIAS);
    cr_assert_eq(message.alias, message_alias_tag(NAME("b.example")));
    cr_assert_eq(message.ancount, 5);
}

Test(dns, autopath_is_an_alias_to_the_head_of_the_name)
{
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_CNAME, DATA("\2DB\0")), MESSAGE_ALIAS | MESSAGE_AUTOPATH);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_CNAME, DATA("\1d\0")), MESSAGE_ALIAS);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_CNAME, DATA("\0")), MESSAGE_ALIAS);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_CNAME, DATA("\xc0\x0c")), MESSAGE_ALIAS);
}

Test(dns, controlled_interruption)
{
    const char *marker = "your-dns-needs-immediate-attention.corp";
    const unsigned interrupted = MESSAGE_DATA | MESSAGE_INTERRUPTED;

    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_A, DATA("\x7f\0\x35\x35")), interrupted);
    cr_assert_eq(marks_with(TYPE_MX, SECTION_ANSWER, TYPE_MX, DATA_WITH_NAME("\0\n", marker, "")), interrupted);
    cr_assert_eq(marks_with(TYPE_ANY, SECTION_ANSWER, TYPE_SRV, DATA_WITH_NAME("......", marker, "")), interrupted);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_A, DATA("\x7f\0\0\1")), MESSAGE_DATA);
    cr_assert_eq(marks_with(TYPE_MX, SECTION_ANSWER, TYPE_MX, DATA("\0\0\0")), MESSAGE_DATA);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ADDITIONAL, TYPE_A, DATA("\x7f\0\x35\x35")), 0);
}

Test(dns, blocked_answers)
{
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_A, DATA("\0\0\0\0")), MESSAGE_DATA | MESSAGE_BLOCKED);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ANSWER, TYPE_AAAA, (struct bytes){.size = 16}), MESSAGE_BLOCKED);
    for (unsigned code = 13; code < 20; code++) {
        struct bytes options = DATA("\0\x0a\0\1.\0\x0f\0\2");

        put_u16(&options, code);
        cr_assert_eq(marks_with(TYPE_A, SECTION_ADDITIONAL, TYPE_OPT, options),
                     MESSAGE_EDNS | (code >= 15 && code <= 17 ? MESSAGE_BLOCKED : 0));
    }
}

Test(dns, the_probe_option_and_a_broken_one)
{
    cr_assert_eq(marks_with(TYPE_A, SECTION_ADDITIONAL, TYPE_OPT, DATA("\xfe\x1d\0\0")), MESSAGE_EDNS | MESSAGE_PROBE);
    cr_assert_eq(marks_with(TYPE_A, SECTION_ADDITIONAL, TYPE_OPT, DATA("\0\x0f\0\x09\0\x0f")), MESSAGE_EDNS);
}

#define NXNAME_BITMAP "\0\x11\0\0\0\0\0\3\0\0\0\0\0\0\0\0\0\0\x80"

Test(dns, compact_denial)
{
    cr_assert_eq(marks_with(TYPE_A, SECTION_AUTHORITY, TYPE_NSEC, DATA("\1\0\xc0\x0c" NXNAME_BITMAP)), MESSAGE_NXNAME);
    cr_assert_eq(marks_with(TYPE_A, SECTION_AUTHORITY, TYPE_NSEC3, DATA("\1\0\0\0\1s\2hh" NXNAME_BITMAP)),
                 MESSAGE_NXNAME);
    cr_assert_eq(marks_with(TYPE_A, SECTION_AUTHORITY, TYPE_NSEC, DATA("\0\0\1\x40\xff\1\x10")), MESSAGE_NXNAME);
    cr_assert_eq(marks_with(TYPE_A, SECTION_AUTHORITY, TYPE_NSEC, DATA("\0\0\6\0\0\0\0\0\3")), 0);
}

static unsigned zone_labels(const char *owner)
{
    struct bytes wire = craft_message(1, NXDOMAIN, "db.eng.corp", TYPE_A);

    craft_record(&wire, SECTION_AUTHORITY, owner, TYPE_SOA, SOA);
    return parsed(&wire).zone_labels;
}

Test(dns, the_zone_must_enclose_the_name)
{
    cr_assert_eq(zone_labels("."), 0);
    cr_assert_eq(zone_labels("eng.corp"), 2);
    cr_assert_eq(zone_labels("db.eng.corp"), 3);
    cr_assert_eq(zone_labels("ng.corp"), LABELS_UNKNOWN);
}

Test(dns, a_referral_has_no_soa)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE, "db.eng.corp", TYPE_A);

    craft_record(&wire, SECTION_AUTHORITY, "eng.corp", TYPE_NS, DATA("\0"));
    cr_assert(parsed(&wire).marks & MESSAGE_REFERRAL && parsed(&wire).zone_labels == 2);
    craft_record(&wire, SECTION_AUTHORITY, "corp", TYPE_SOA, SOA);
    craft_record(&wire, SECTION_AUTHORITY, "eng.corp", TYPE_NS, DATA("\0"));
    cr_assert(parsed(&wire).marks == MESSAGE_QUESTION && parsed(&wire).zone_labels == 1);
}

static unsigned wildcard_labels(const char *owner, uint8_t labels)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE, "a.b.example", TYPE_A), data = DATA("\0\1\x0d?");

    data.at[3] = labels;
    craft_record(&wire, SECTION_ANSWER, owner, TYPE_RRSIG, data);
    return parsed(&wire).wildcard_labels;
}

Test(dns, a_signature_shows_a_wildcard)
{
    cr_assert_eq(wildcard_labels("a.b.example", 1), 1);
    cr_assert_eq(wildcard_labels("a.b.example", 3), LABELS_UNKNOWN);
    cr_assert_eq(wildcard_labels("other.example", 2), LABELS_UNKNOWN);
}

Test(dns, an_update_has_no_answers)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE | 5 << 11, "corp", TYPE_SOA);

    craft_record(&wire, SECTION_ANSWER, "pc.corp", TYPE_A, DATA(""));
    craft_record(&wire, SECTION_AUTHORITY, "pc.corp", TYPE_NS, DATA(""));
    cr_assert_eq(parsed(&wire).marks, MESSAGE_QUESTION);
}

Test(dns, every_cut_is_malformed_unless_the_server_truncated)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE, "db.corp", TYPE_A);
    size_t question_end = wire.size;

    craft_record(&wire, SECTION_ANSWER, "db.corp", TYPE_A, DATA("\1\2\3\4"));
    while (wire.size--) {
        enum verdict early = wire.size < DNS_HEADER_SIZE ? SKIP_MALFORMED_HEADER : SKIP_MALFORMED_QUESTION;

        cr_assert_eq(verdict_of(&wire), wire.size < question_end ? early : SKIP_MALFORMED_RECORD);
        wire.at[2] ^= FLAG_TRUNCATED >> 8;
        cr_assert_eq(verdict_of(&wire), wire.size < question_end ? early : VERDICT_USED);
        wire.at[2] ^= FLAG_TRUNCATED >> 8;
    }
}

Test(dns, bad_names_and_addresses)
{
    /* The data starts at 0x24. */
    const struct bytes targets[] = {DATA("\xc0\x24"), DATA("\1a\xc0\x24"), DATA("\xc0\x26\0"), DATA("\xc0\2"),
                                    DATA("\x41\0"),   DATA("\2a"),         DATA("\xc0"),       DATA("")};

    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
        struct bytes wire = craft_message(1, FLAG_RESPONSE, "db.corp", TYPE_A);

        craft_record(&wire, SECTION_ANSWER, ".", TYPE_CNAME, targets[i]);
        cr_assert_eq(verdict_of(&wire), SKIP_MALFORMED_RECORD, "target %zu", i);
    }

    struct bytes wire = craft_message(1, FLAG_RESPONSE, "db.corp", TYPE_A);
    craft_record(&wire, SECTION_ANSWER, ".", TYPE_A, DATA("\1\2\3"));
    cr_assert_eq(verdict_of(&wire), SKIP_MALFORMED_RECORD);
}

Test(dns, a_pointer_cannot_make_a_name_too_long)
{
    struct bytes wire = DATA("\0\0\x80\0\0\1\0\0\0\0\0\0"), longer;

    for (int i = 0; i < 126; i++)
        PUT(&wire, "\1a");
    PUT(&wire, "\0\0\1\0\1");
    longer = wire;
    craft_record(&wire, SECTION_ANSWER, ".", TYPE_CNAME, DATA("\1b\xc0\x0c"));
    craft_record(&longer, SECTION_ANSWER, ".", TYPE_CNAME, DATA("\2bb\xc0\x0c"));
    cr_assert_eq(verdict_of(&wire), VERDICT_USED);
    cr_assert_eq(verdict_of(&longer), SKIP_MALFORMED_RECORD);
}

Test(records, come_with_their_section_and_names)
{
    struct bytes wire = craft_message(1, FLAG_RESPONSE, "corp", TYPE_MX);
    struct records records;
    struct record record;
    struct name_buffer buffer;

    craft_record(&wire, SECTION_ANSWER, "corp", TYPE_MX, DATA("\0\x0a\4Mail\xc0\x0c"));
    craft_record(&wire, SECTION_ADDITIONAL, "mail.corp", TYPE_A, DATA("\1\2\3\4"));
    records_begin(&records, wire.at, wire.size);

    cr_assert(records_next(&records, &record));
    cr_assert(record.section == SECTION_ANSWER && record.type == TYPE_MX && record.ttl == 300);
    cr_assert_eq(cursor_u16(&record.rdata), 10);
    assert_text(name_text(records_name(&records, &record.rdata, &buffer)).text, "mail.corp");
    cr_assert(!record.rdata.failed && !cursor_left(&record.rdata));

    cr_assert(records_next(&records, &record) && record.section == SECTION_ADDITIONAL);
    assert_text(name_text(records_name(&records, &record.owner, &buffer)).text, "mail.corp");
    cr_assert(!records_next(&records, &record) && !records.in.failed);

    records_begin(&records, wire.at, DNS_HEADER_SIZE - 1);
    cr_assert(!records_next(&records, &record) && records.in.failed);
}
