/* IP addresses and prefixes. An IPv4 address is held in its IPv4-mapped IPv6 form; a zeroed address means "none". */
#pragma once

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/error.h"
#include "base/name.h"

struct address {
    uint8_t bytes[16];
};

struct prefix {
    struct address address;
    uint8_t bits; /* of the 128: an IPv4 /24 has 120 */
};

struct address_text {
    char text[52];
};

static inline struct address address_from_v4(const uint8_t bytes[static 4])
{
    /* Built in a register: a copy of what was just stored in pieces stalls the processor. */
    uint32_t __attribute__((vector_size(16))) words = {0, 0, htobe32(0xffff), 0};
    uint32_t last;
    struct address address;

    memcpy(&last, bytes, sizeof last);
    words[3] = last;
    memcpy(&address, &words, sizeof address);
    return address;
}

static inline struct address address_from_v6(const uint8_t bytes[static 16])
{
    struct address address;

    memcpy(address.bytes, bytes, 16);
    return address;
}

/* Half of an address as a number in the machine's byte order. Compilers do not always inline a memcmp(). */
static inline uint64_t address_half(const struct address *address, size_t half)
{
    uint64_t number;

    memcpy(&number, address->bytes + half * sizeof number, sizeof number);
    return number;
}

static inline bool address_is_v4(const struct address *address)
{
    return !address_half(address, 0) && be64toh(address_half(address, 1)) >> 32 == 0xffff;
}

static inline bool address_equal(const struct address *a, const struct address *b)
{
    return !((address_half(a, 0) ^ address_half(b, 0)) | (address_half(a, 1) ^ address_half(b, 1)));
}

static inline bool address_is_less(const struct address *a, const struct address *b)
{
    size_t half = address_half(a, 0) == address_half(b, 0);

    return be64toh(address_half(a, half)) < be64toh(address_half(b, half));
}

static inline bool address_is_none(const struct address *address)
{
    return !(address_half(address, 0) | address_half(address, 1));
}

/* RFC 1918, shared (100.64/10), link-local, loopback and unique local. Documentation ranges count as public. */
bool address_is_private(const struct address *address);
bool address_is_loopback(const struct address *address);

/* IPv4 dotted, IPv6 as in RFC 5952. address_format() returns the length. */
size_t address_format(struct address_text *out, const struct address *address);
struct address_text address_text(const struct address *address);
bool address_parse(struct address *out, const char *text, struct error *error);

bool prefix_contains(const struct prefix *prefix, const struct address *address);
/* `address` with its leading bits replaced by those of `prefix`. */
struct address prefix_graft(const struct prefix *prefix, const struct address *address);
/* ADDRESS/BITS; a lone address is a prefix of full length, both ways. Host bits are cleared. */
struct address_text prefix_text(const struct prefix *prefix);
bool prefix_parse(struct prefix *out, const char *text, struct error *error);

/* The prefix that a name under in-addr.arpa or ip6.arpa stands for. False for any other name. */
bool prefix_from_reverse_name(struct prefix *out, struct name name);
/* The reverse name of the prefix's whole octets (IPv4) or nibbles (IPv6); a view of `out`. */
struct name prefix_reverse_name(struct name_buffer *out, const struct prefix *prefix);
