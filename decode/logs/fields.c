#include "decode/logs/fields.h"

#include <arpa/inet.h>
#include <strings.h>

/* After stdbool.h, or it makes bool a signed char. */
#include <ldns/ldns.h>

#include "base/clock.h"
#include "decode/message.h"
#include "decode/records.h"

static uint8_t lower(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

static bool add_label(struct name_buffer *out, const void *label, size_t size)
{
    if (!size || size > NAME_MAX_LABEL || out->size + size + 1 > NAME_MAX_SIZE)
        return false;
    out->wire[out->size++] = (uint8_t)size;
    for (size_t i = 0; i < size; i++)
        out->wire[out->size++] = lower(((const uint8_t *)label)[i]);
    return true;
}

/* Nearly every name: the text is copied whole, and its dots then become lengths. */
static bool read_plain(struct name_buffer *out, struct span text)
{
    size_t size = span_size(text) - span_ends(text, ".");
    uint8_t *length = out->wire, *end = out->wire + size + 1;

    if (size >= NAME_MAX_SIZE)
        return false;
    records_fold(out->wire + 1, (const uint8_t *)text.at, size, size);
    *end = '.';
    for (uint8_t *dot; length < end; length = dot) {
        dot = rawmemchr(length + 1, '.');
        if (dot == length + 1 || dot - length > NAME_MAX_LABEL + 1)
            return false;
        *length = (uint8_t)(dot - length - 1);
    }
    out->size = (uint8_t)(size + 1);
    return true;
}

/* What follows a backslash, or -1. */
static int take_escape(struct span *in, enum spelling spelling)
{
    const char *at = in->at;

    if (spelling == SPELT_HEX && span_size(*in) >= 3 && *at == 'x' && hex_value(at[1]) >= 0 && hex_value(at[2]) >= 0) {
        in->at += 3;
        return hex_value(at[1]) << 4 | hex_value(at[2]);
    }
    if (spelling == SPELT_HEX) {
        span_skip(in, "\\");
        return '\\';
    }
    if (!is_digit(span_peek(*in)))
        return span_is_empty(*in) ? -1 : (uint8_t)*in->at++;

    uint16_t byte;
    if (span_size(*in) < 3 || !is_digit(at[1]) || !span_u16((struct span){at, at + 3}, &byte) || byte > UINT8_MAX)
        return -1;
    in->at += 3;
    return byte;
}

static bool read_escaped(struct name_buffer *out, struct span text, enum spelling spelling)
{
    while (!span_is_empty(text)) {
        uint8_t label[NAME_MAX_LABEL];
        size_t size = 0;

        while (!span_is_empty(text) && !span_skip(&text, ".")) {
            int byte = span_skip(&text, "\\") ? take_escape(&text, spelling) : (uint8_t)*text.at++;

            if (byte < 0 || size == sizeof label)
                return false;
            label[size++] = (uint8_t)byte;
        }
        if (!add_label(out, label, size))
            return false;
    }
    return true;
}

/* A label is as long as it says, and so may hold brackets. Where that cannot be, it ends at the next one. */
static bool read_counted(struct name_buffer *out, struct span text)
{
    for (int64_t size;;) {
        while (span_skip(&text, "["))
            span_until(&text, ']');
        if (!span_skip(&text, "(") || !span_digits(&text, &size) || !span_skip(&text, ")"))
            return false;
        if (!size)
            return span_is_empty(text);

        struct span rest = text;
        if (size >= (int64_t)span_size(text) || (text.at[size] != '(' && text.at[size] != '['))
            size = (int64_t)span_size(span_until(&rest, '('));
        if (!add_label(out, text.at, (size_t)size))
            return false;
        text.at += size;
    }
}

bool field_name(struct name_buffer *out, struct span text, enum spelling spelling)
{
    out->size = 0;
    if (spelling == SPELT_COUNTED)
        return read_counted(out, text);
    if (span_is_empty(text) || span_is(text, "."))
        return true;
    return spelling != SPELT_RAW && span_has(text, '\\') ? read_escaped(out, text, spelling) : read_plain(out, text);
}

static bool read_ipv4(struct address *out, struct span text)
{
    uint32_t whole = 0;

    for (int i = 0; i < 4; i++) {
        int64_t part;

        if ((i && !span_skip(&text, ".")) || !span_digits(&text, &part) || part > UINT8_MAX)
            return false;
        whole = whole << 8 | (uint32_t)part;
    }
    whole = htobe32(whole);
    if (span_is_empty(text))
        *out = address_from_v4((const uint8_t *)&whole);
    return span_is_empty(text);
}

/* As a string for the C library. False if it does not fit. */
static bool terminate(char *out, size_t room, struct span text)
{
    if (span_is_empty(text) || span_size(text) >= room || span_has(text, 0))
        return false;
    *(char *)mempcpy(out, text.at, span_size(text)) = 0;
    return true;
}

bool field_address(struct address *out, struct span text)
{
    char copy[INET6_ADDRSTRLEN];

    return read_ipv4(out, text) || (span_has(text, ':') && terminate(copy, sizeof copy, span_until(&text, '%')) &&
                                    inet_pton(AF_INET6, copy, out->bytes) == 1);
}

bool field_endpoint(struct address *address, uint16_t *port, struct span text, char separator)
{
    const char *last = span_last(text, separator);

    if (!last || !span_u16((struct span){last + 1, text.end}, port))
        return false;
    text.end = last;
    if (span_ends(text, "]") && span_skip(&text, "["))
        text.end--;
    return field_address(address, text);
}

bool field_type(uint16_t *out, struct span text)
{
    char word[16];

    /* ldns is slow to find a word. */
    *out = span_is(text, "A")                           ? TYPE_A
           : span_is(text, "AAAA")                      ? TYPE_AAAA
           : span_is(text, "HTTPS")                     ? TYPE_HTTPS
           : span_is(text, "PTR")                       ? TYPE_PTR
           : span_is(text, "CNAME")                     ? TYPE_CNAME
           : span_is(text, "SOA")                       ? TYPE_SOA
           : span_is(text, "SRV")                       ? TYPE_SRV
           : span_is(text, "SVCB")                      ? TYPE_SVCB
           : span_is(text, "ALL") || span_is(text, "*") ? TYPE_ANY
                                                        : 0;
    if (*out)
        return true;
    if (span_skip(&text, "TYPE") || span_skip(&text, "type=") || is_digit(span_peek(text)))
        return span_u16(text, out);
    *out = terminate(word, sizeof word, text) ? (uint16_t)ldns_get_rr_type_by_name(word) : 0;
    return *out;
}

bool field_rcode(uint16_t *out, struct span text)
{
    static const char *const words[] = {"NOERROR",  "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED",
                                        "YXDOMAIN", "YXRRSET", "NXRRSET",  "NOTAUTH",  "NOTZONE"};

    /* An extended rcode is a refusal of the query's form, whatever its last four bits are. */
    *out = span_is(text, "NOTIMPL") ? RCODE_NOTIMP : RCODE_FORMERR;
    if (span_is(text, "NOTIMPL") || span_starts(text, "BAD"))
        return true;
    for (*out = 0; *out < COUNT_OF(words); ++*out)
        if (span_peek(text) == *words[*out] && span_is(text, words[*out]))
            return true;
    span_skip(&text, "RCODE");
    if (!span_u16(text, out))
        return false;
    *out = *out > FLAG_RCODE ? RCODE_FORMERR : *out;
    return true;
}

bool field_seconds(int64_t *out, struct span text)
{
    int64_t whole, exponent = 0;

    if (!span_digits(&text, &whole) || whole > UINT32_MAX)
        return false;
    *out = whole * SECOND;
    if (span_skip(&text, "."))
        for (int64_t unit = SECOND; is_digit(span_peek(text)); text.at++)
            *out += (unit /= 10) * (*text.at - '0');
    if (span_skip(&text, "e-") || span_skip(&text, "E-"))
        span_digits(&text, &exponent);
    for (; exponent && *out; exponent--)
        *out /= 10;
    return true;
}
