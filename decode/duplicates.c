/*
 * A copy has the bytes, addresses, ports and IP id of a recent message. The id settles it where there is one, since a
 * retry gets a new one. IPv6 has none, and libraries retry at once after SERVFAIL; so there a twin that came by the
 * same path is a copy only if it is very close, and closer still if the other end has spoken in between.
 *
 * The last messages are in a ring, chained by digest. Nothing is lost to a collision, so the result of a replay does
 * not depend on the random key.
 */
#include "decode/duplicates.h"

#include <stdlib.h>

#include "base/index.h"
#include "base/memory.h"
#include "base/random.h"

enum { BUCKET_BITS = 12, BLOCK = 16 };

struct sighting {
    int64_t time;
    uint64_t digest;
    uint64_t exchange; /* the same both ways, but for the lowest bit, which is set in a response */
    uint32_t path;
    uint16_t previous; /* the number of the last sighting in the same bucket */
};

/* Sightings are numbered modulo 2^16. A stale number leads at worst to a sighting of some other message. */
struct duplicates {
    uint64_t keys[4];
    uint16_t number;
    struct bucket {
        uint16_t latest;
        uint16_t bits; /* bit_of() each digest in its chain, and of some that were: most searches end here */
    } buckets[1 << BUCKET_BITS];
    struct sighting ring[DUPLICATES_MEMORY];
};

struct duplicates *duplicates_create(void)
{
    struct duplicates *duplicates = memory_alloc(1, sizeof *duplicates);

    for (size_t i = 0; i < COUNT_OF(duplicates->keys); i++)
        duplicates->keys[i] = random_u64() | 1;
    return duplicates;
}

void duplicates_destroy(struct duplicates *duplicates)
{
    free(duplicates);
}

static bool was_answered(const struct duplicates *duplicates, const struct sighting *seen)
{
    for (size_t i = (size_t)(seen - duplicates->ring) + 1; (i - duplicates->number) % DUPLICATES_MEMORY; i++)
        if (duplicates->ring[i % DUPLICATES_MEMORY].exchange == (seen->exchange ^ 1))
            return true;
    return false;
}

static uint32_t path_of(const struct headers *headers)
{
    return (uint32_t)(headers->path + (headers->path >> 32));
}

__attribute__((noinline)) static bool is_copy(const struct duplicates *duplicates, const struct sighting *seen,
                                              const struct headers *headers, int64_t time)
{
    int64_t apart = llabs(time - seen->time);

    if (headers->ip_id || seen->path != path_of(headers))
        return apart <= DUPLICATES_WINDOW;
    return apart <= DUPLICATES_LEAST_RETRY || (apart <= DUPLICATES_BLIND_WINDOW && !was_answered(duplicates, seen));
}

/* The latest sighting with this digest, from `number` back. */
static const struct sighting *find_original(const struct duplicates *duplicates, uint16_t number, uint64_t digest)
{
    for (uint16_t last_age = 0, age;
         (age = (uint16_t)(duplicates->number - number)) > last_age && age <= DUPLICATES_MEMORY; last_age = age) {
        const struct sighting *seen = &duplicates->ring[number % DUPLICATES_MEMORY];

        if (seen->digest == digest)
            return seen;
        number = seen->previous;
    }
    return NULL;
}

static uint16_t bit_of(uint64_t digest)
{
    return (uint16_t)(1U << (digest >> 32) % 16);
}

static struct bucket *bucket_of(struct duplicates *duplicates, uint64_t digest)
{
    return &duplicates->buckets[digest >> (64 - BUCKET_BITS)];
}

static inline uint64_t hash_block(uint64_t left_key, uint64_t right_key, const uint8_t block[static BLOCK])
{
    uint64_t half[2];

    memcpy(half, block, sizeof half);
    return hash_pair(half[0] ^ left_key, half[1] ^ right_key);
}

/* The last block may overlap the one before. */
static inline uint64_t hash_wire(uint64_t key, uint64_t hash, const uint8_t *wire, size_t size)
{
    if (size < BLOCK)
        return XXH3_64bits_withSeed(wire, size, hash);

    const uint8_t *last = wire + size - BLOCK;
    for (; wire < last; wire += BLOCK)
        hash = hash_block(key, hash, wire);
    return hash_block(key, hash, last);
}

struct fingerprint duplicates_fingerprint(struct duplicates *duplicates, const struct headers *headers)
{
    const uint64_t *keys = duplicates->keys;
    size_t size = cursor_left(&headers->in);
    uint64_t from = hash_block(keys[0], keys[1], headers->source.bytes) + headers->source_port;
    uint64_t to = hash_block(keys[0], keys[1], headers->destination.bytes) + headers->destination_port;
    uint64_t numbers = (uint64_t)headers->ip_id << 32 | size << 16 | headers->source_port;
    uint64_t digest = hash_wire(keys[2], hash_pair(from - to + keys[2], numbers ^ keys[3]), headers->in.at, size);

    memory_prefetch_line(bucket_of(duplicates, digest));
    return (struct fingerprint){digest, from + to};
}

bool duplicates_check(struct duplicates *duplicates, struct fingerprint print, const struct headers *headers,
                      const struct message *message)
{
    uint64_t digest = print.digest;
    struct bucket *bucket = bucket_of(duplicates, digest);
    uint16_t bits = (uint16_t)(bucket->bits * ((uint16_t)(duplicates->number - bucket->latest) <= DUPLICATES_MEMORY));
    const struct sighting *original = bits & bit_of(digest) ? find_original(duplicates, bucket->latest, digest) : NULL;

    if (original && is_copy(duplicates, original, headers, message->time))
        return true;

    struct sighting *now = &duplicates->ring[duplicates->number % DUPLICATES_MEMORY];
    now->time = message->time;
    now->digest = digest;
    now->exchange = (print.ends + ((uint64_t)message->id << 17)) << 1 | !!(message->flags & FLAG_RESPONSE);
    now->path = path_of(headers);
    now->previous = bucket->latest;
    bucket->latest = duplicates->number++;
    bucket->bits = bits | bit_of(digest);
    return false;
}
