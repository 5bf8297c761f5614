#include "base/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

enum { V4_OFFSET = 12, V4_BITS = 96, ALL_BITS = 128 };

#define IN_ADDR_ARPA NAME_LITERAL("\7in-addr\4arpa")
#define IP6_ARPA NAME_LITERAL("\3ip6\4arpa")

bool address_is_loopback(const struct address *address)
{
    return address_is_v4(address) ? address->bytes[V4_OFFSET] == 127
                                  : address_equal(address, &(struct address){{[15] = 1}});
}

bool address_is_private(const struct address *address)
{
    const uint8_t *b = address->bytes;

    if (!address_is_v4(address))
        return (b[0] & 0xfe) == 0xfc || (b[0] == 0xfe && (b[1] & 0xc0) == 0x80) || address_is_loopback(address);
    b += V4_OFFSET;
    return b[0] == 10 || b[0] == 127 || (b[0] == 172 && (b[1] & 0xf0) == 16) || (b[0] == 192 && b[1] == 168) ||
           (b[0] == 100 && (b[1] & 0xc0) == 64) || (b[0] == 169 && b[1] == 254);
}

static char *format_octet(char *out, unsigned value)
{
    if (value >= 100)
        *out++ = (char)('0' + value / 100);
    if (value >= 10)
        *out++ = (char)('0' + value / 10 % 10);
    *out++ = (char)('0' + value % 10);
    return out;
}

size_t address_format(struct address_text *out, const struct address *address)
{
    char *end = out->text;

    if (!address_is_v4(address)) {
        inet_ntop(AF_INET6, address->bytes, out->text, sizeof out->text);
        return strlen(out->text);
    }
    for (size_t i = V4_OFFSET; i < sizeof address->bytes; i++) {
        end = format_octet(end, address->bytes[i]);
        *end++ = '.';
    }
    *--end = '\0';
    return (size_t)(end - out->text);
}

struct address_text address_text(const struct address *address)
{
    struct address_text out;

    address_format(&out, address);
    return out;
}

bool address_parse(struct address *out, const char *text, struct error *error)
{
    uint8_t v4[4];

    if (inet_pton(AF_INET, text, v4) == 1)
        *out = address_from_v4(v4);
    else if (inet_pton(AF_INET6, text, out->bytes) != 1)
        return error_usage(error, "\"%.100s\" is not an IPv4 or IPv6 address", text);
    return true;
}

struct address prefix_graft(const struct prefix *prefix, const struct address *address)
{
    struct address out = *address;
    size_t whole = prefix->bits / 8U;

    memcpy(out.bytes, prefix->address.bytes, whole);
    if (prefix->bits % 8) {
        unsigned host = 0xffU >> prefix->bits % 8;

        out.bytes[whole] = (uint8_t)((prefix->address.bytes[whole] & ~host) | (out.bytes[whole] & host));
    }
    return out;
}

bool prefix_contains(const struct prefix *prefix, const struct address *address)
{
    struct address grafted = prefix_graft(prefix, address);

    return address_equal(&grafted, address);
}

struct address_text prefix_text(const struct prefix *prefix)
{
    struct address_text out;
    size_t length = address_format(&out, &prefix->address);

    if (prefix->bits < ALL_BITS)
        snprintf(out.text + length, sizeof out.text - length, "/%d",
                 prefix->bits - (address_is_v4(&prefix->address) ? V4_BITS : 0));
    return out;
}

bool prefix_parse(struct prefix *out, const char *text, struct error *error)
{
    struct address_text head;
    size_t length = strcspn(text, "/");

    snprintf(head.text, sizeof head.text, "%.*s", (int)MIN_OF(length, sizeof head.text - 1), text);
    if (!address_parse(&out->address, head.text, error))
        return false;
    out->bits = ALL_BITS;
    if (!text[length])
        return true;

    const char *digits = text + length + 1;
    unsigned long base = strchr(head.text, ':') ? 0 : V4_BITS, bits = strtoul(digits, NULL, 10);
    if (!*digits || digits[strspn(digits, "0123456789")] || bits > ALL_BITS - base)
        return error_usage(error, "\"%.100s\": the prefix length must be from 0 to %lu", text, ALL_BITS - base);
    out->bits = (uint8_t)(base + bits);
    out->address = prefix_graft(out, &(struct address){{0}});
    return true;
}

/* The value of the first label as an octet in decimal, or a nibble in hexadecimal; else -1. */
static int label_value(struct name name, bool v4)
{
    const uint8_t *text = name.wire + 1;
    size_t length = name.wire[0];
    int value = 0;

    if (!v4 && length == 1 && *text >= 'a' && *text <= 'f')
        return *text - 'a' + 10;
    if (length > (v4 ? 3 : 1) || (length > 1 && *text == '0'))
        return -1;
    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return -1;
        value = 10 * value + text[i] - '0';
    }
    return value > UINT8_MAX ? -1 : value;
}

bool prefix_from_reverse_name(struct prefix *out, struct name name)
{
    bool v4 = name_is_under(name, IN_ADDR_ARPA);

    if (!v4 && !name_is_under(name, IP6_ARPA))
        return false;

    unsigned digits = name_labels(name) - 2;
    if (digits > (v4 ? 4 : 32))
        return false;
    out->address = v4 ? address_from_v4((uint8_t[4]){0}) : (struct address){{0}};
    out->bits = (uint8_t)(v4 ? V4_BITS + 8 * digits : 4 * digits);
    for (; digits--; name = name_parent(name)) {
        int value = label_value(name, v4);

        if (value < 0)
            return false;
        if (v4)
            out->address.bytes[V4_OFFSET + digits] = (uint8_t)value;
        else
            out->address.bytes[digits / 2] |= (uint8_t)(digits % 2 ? value : value << 4);
    }
    return true;
}

struct name prefix_reverse_name(struct name_buffer *out, const struct prefix *prefix)
{
    bool v4 = prefix->bits >= V4_BITS && address_is_v4(&prefix->address);
    const uint8_t *bytes = prefix->address.bytes;
    char *wire = (char *)out->wire, *end = wire;

    for (int digit = v4 ? (prefix->bits - V4_BITS) / 8 : prefix->bits / 4; digit-- > 0;) {
        char *label = end++;

        if (v4)
            end = format_octet(end, bytes[V4_OFFSET + digit]);
        else
            *end++ = "0123456789abcdef"[(bytes[digit / 2] >> (digit % 2 ? 0 : 4)) & 15];
        *label = (char)(end - label - 1);
    }
    name_join(out, (struct name){out->wire, (size_t)(end - wire)}, v4 ? IN_ADDR_ARPA : IP6_ARPA);
    return name_of(out);
}
