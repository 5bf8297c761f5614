/* Keyed, prefix-preserving pseudonyms for addresses. A private range maps onto itself, and IPv4 stays IPv4. */
#pragma once

#include "base/address.h"

struct pseudonym_key {
    uint8_t bytes[32];
};

/* Derives the key from the bytes of a file. */
bool pseudonym_key_read(struct pseudonym_key *out, const char *path, struct error *error);
struct address pseudonym_of(const struct pseudonym_key *key, const struct address *address);
