/*
 * The construction of Crypto-PAn: each bit of an address is flipped or not by a keyed function, here AES-256, of the
 * bits before it. A bit is left alone while the bits before it could still lead into one of the kept ranges.
 */
#include "base/pseudonym.h"

#include <errno.h>
#include <nettle/hmac.h>
#include <stdio.h>

#include "base/memory.h"

enum { BITS = 128, LEAST_KEY_SIZE = 16, MOST_KEY_SIZE = 4096 };

#define V4(a, b, bits)                                                                                                 \
    {                                                                                                                  \
        {{[10] = 0xff, 0xff, a, b}}, 96 + (bits)                                                                       \
    }

static const struct prefix kept_ranges[] = {
    V4(0, 0, 32),    V4(10, 0, 8),     V4(100, 64, 10), V4(127, 0, 8),        V4(169, 254, 16),
    V4(172, 16, 12), V4(192, 168, 16), {{{0xfc}}, 7},   {{{0xfe, 0x80}}, 10}, {{{0}}, BITS},
};

static bool read_secret(uint8_t secret[static MOST_KEY_SIZE + 1], size_t *size, const char *path, struct error *error)
{
    FILE *file = fopen(path, "rbe");

    *size = file ? fread(secret, 1, MOST_KEY_SIZE + 1, file) : 0;
    bool read = file && !ferror(file);
    if (!read)
        error_usage(error, "%s: %s", path, strerror(errno));
    if (file)
        fclose(file);
    if (*size > MOST_KEY_SIZE)
        return error_usage(error, "%s: a key has at most %d bytes; is this the right file?", path, MOST_KEY_SIZE);
    while (*size && (secret[*size - 1] == '\n' || secret[*size - 1] == '\r'))
        --*size;
    if (read && *size < LEAST_KEY_SIZE)
        return error_usage(error, "%s: a key needs at least %d bytes; make one with `head -c 32 /dev/urandom`", path,
                           LEAST_KEY_SIZE);
    return read;
}

bool pseudonym_key_read(struct pseudonym_key *out, const char *path, struct error *error)
{
    static const uint8_t purpose[] = "namesake pseudonyms 1";
    uint8_t secret[MOST_KEY_SIZE + 1], derived[AES256_KEY_SIZE];
    struct hmac_sha256_ctx hmac;
    size_t size;

    if (!read_secret(secret, &size, path, error))
        return false;
    hmac_sha256_set_key(&hmac, size, secret);
    hmac_sha256_update(&hmac, sizeof purpose - 1, purpose);
    hmac_sha256_digest(&hmac, sizeof derived, derived);
    aes256_set_encrypt_key(&out->cipher, derived);
    explicit_bzero(secret, sizeof secret);
    return true;
}

/* Every block of pseudonym_of() has a bit set, so the zero block is free for this. */
struct pseudonym_fingerprint pseudonym_fingerprint(const struct pseudonym_key *key)
{
    struct pseudonym_fingerprint out;
    uint8_t block[AES_BLOCK_SIZE] = {0};

    aes256_encrypt(&key->cipher, sizeof block, block, block);
    for (size_t i = 0; i < sizeof out.text / 2; i++)
        snprintf(out.text + 2 * i, 3, "%02x", block[i]);
    return out;
}

static unsigned shared_bits(const struct address *a, const struct address *b)
{
    for (unsigned i = 0; i < sizeof a->bytes; i++)
        if (a->bytes[i] != b->bytes[i])
            return 8 * i + (unsigned)__builtin_clz(a->bytes[i] ^ b->bytes[i]) - 24;
    return BITS;
}

static unsigned kept_bits(const struct address *address)
{
    unsigned kept = 0;

    for (size_t i = 0; i < COUNT_OF(kept_ranges); i++) {
        unsigned deciding = shared_bits(address, &kept_ranges[i].address) + 1;

        kept = MAX_OF(kept, MIN_OF(deciding, kept_ranges[i].bits));
    }
    return kept;
}

struct address pseudonym_of(const struct pseudonym_key *key, const struct address *address)
{
    unsigned kept = address_is_loopback(address) ? BITS : kept_bits(address);
    struct address blocks[BITS],
        before = prefix_graft(&(struct prefix){*address, (uint8_t)kept}, &(struct address){{0}});
    struct address out = *address;

    /* The block for a bit is the bits before it, then a one, then zeros. */
    for (unsigned bit = kept; bit < BITS; bit++) {
        uint8_t mask = (uint8_t)(0x80 >> bit % 8);

        blocks[bit] = before;
        blocks[bit].bytes[bit / 8] |= mask;
        before.bytes[bit / 8] |= address->bytes[bit / 8] & mask;
    }
    aes256_encrypt(&key->cipher, (BITS - kept) * sizeof *blocks, (uint8_t *)(blocks + kept),
                   (uint8_t *)(blocks + kept));
    for (unsigned bit = kept; bit < BITS; bit++)
        out.bytes[bit / 8] ^= (uint8_t)((blocks[bit].bytes[0] & 0x80) >> bit % 8);
    return out;
}

/* A bit of a pseudonym depends only on that bit and those before it, so each try mends the first that is wrong. */
struct address pseudonym_reverse(const struct pseudonym_key *key, const struct address *pseudonym)
{
    struct address guess = *pseudonym;

    for (unsigned tries = 0; tries < BITS; tries++) {
        struct address got = pseudonym_of(key, &guess);
        unsigned bit = shared_bits(&got, pseudonym);

        if (bit == BITS)
            break;
        guess.bytes[bit / 8] ^= (uint8_t)(0x80 >> bit % 8);
    }
    return guess;
}

struct name pseudonym_of_name(const struct pseudonym_key *key, struct name name, struct name_buffer *out)
{
    struct name_buffer buffer;
    struct name rest = name;
    struct prefix prefix;

    if (!name_is_under(name, NAME_LITERAL("\4arpa")))
        return name;
    /* Service discovery puts labels of its own before the address. */
    while (rest.size && !prefix_from_reverse_name(&prefix, rest))
        rest = name_parent(rest);
    if (name_labels(rest) <= 2)
        return name;
    prefix.address = pseudonym_of(key, &prefix.address);

    struct name reverse = prefix_reverse_name(&buffer, &prefix);
    return name_join(out, name_head(name, name.size - rest.size), reverse) ? name_of(out) : name_store(out, reverse);
}
