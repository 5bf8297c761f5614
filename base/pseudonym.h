/*
 * Keyed, prefix-preserving pseudonyms for addresses. A private range maps onto itself, so public stays public and IPv4
 * stays IPv4. No two addresses share a pseudonym. Loopback addresses, and the one that means "none", stay as they are.
 */
#pragma once

#include <nettle/aes.h>

#include "base/address.h"

struct pseudonym_key {
    struct aes256_ctx cipher;
};

struct pseudonym_fingerprint {
    char text[17];
};

/* Derives the key from the bytes of a file, less any line ending at their end. */
bool pseudonym_key_read(struct pseudonym_key *out, const char *path, struct error *error);
/* Tells keys apart, and gives none away. */
struct pseudonym_fingerprint pseudonym_fingerprint(const struct pseudonym_key *key);

struct address pseudonym_of(const struct pseudonym_key *key, const struct address *address);
/* The address that has this pseudonym. */
struct address pseudonym_reverse(const struct pseudonym_key *key, const struct address *pseudonym);
/* `name`, or a view of `out` in which the address that a reverse name spells is replaced. */
struct name pseudonym_of_name(const struct pseudonym_key *key, struct name name, struct name_buffer *out);
