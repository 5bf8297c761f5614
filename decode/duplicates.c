/*
 * A copy has the bytes, addresses, ports and IP id of a recent message. The id settles it where there is
 * one, since a retry gets a new one. IPv6 has none, and libraries retry at once after SERVFAIL; so there a twin that
 * came by the same path is a copy only if it is very close, and closer still if the other end has spoken in between.
 *
 * The last messages are in a ring, chained by digest. Nothing is lost to a collision, so the result of a replay does
 * not depend on the random key.
 */
#include "decode/duplicates.h"

#include <stdlib.h>

#include "base/index.h"
#include "base/memory.h"
#include "base/random.h"

enum { BUCKET_BITS = 15 };

struct sighting {
    int64_t time;
    uint64_t digest;
    uint64_t exchange; /* the same both ways, but for the lowest bit, which is set in a response */
    uint32_t path;
    uint16_t previous; /* the number of the last sighting in the same bucket */
};

/* Sightings are numbered modulo 2^16. A stale number leads at worst to a sighting of some other message. */
struct duplicates {
    uint64_t keys[5];
    uint16_t number;
    uint16_t buckets[1 << BUCKET_BITS];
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

static inline uint64_t hash_end(const uint64_t *keys, const struct address *address, uint16_t port)
{
    uint64_t half[2];

    memcpy(half, address, sizeof half);
    return hash_pair(half[0] ^ keys[0], half[1] ^ (keys[1] + keys[2] * port));
}

static bool was_answered(const struct duplicates *duplicates, uint16_t number)
{
    uint64_t answer = duplicates->ring[number % DUPLICATES_MEMORY].exchange ^ 1;

    while (++number != duplicates->number)
        if (duplicates->ring[number % DUPLICATES_MEMORY].exchange == answer)
            return true;
    return false;
}

static bool is_copy(const struct duplicates *duplicates, uint16_t number, const struct sighting *now, uint32_t ip_id)
{
    const struct sighting *seen = &duplicates->ring[number % DUPLICATES_MEMORY];
    int64_t apart = llabs(now->time - seen->time);

    if (ip_id || seen->path != now->path)
        return apart <= DUPLICATES_WINDOW;
    return apart <= DUPLICATES_LEAST_RETRY || (apart <= DUPLICATES_BLIND_WINDOW && !was_answered(duplicates, number));
}

static bool has_original(const struct duplicates *duplicates, const struct sighting *now, uint32_t ip_id)
{
    for (uint16_t number = now->previous, last_age = 0;;) {
        const struct sighting *seen = &duplicates->ring[number % DUPLICATES_MEMORY];
        uint16_t age = (uint16_t)(duplicates->number - number);

        if (age > DUPLICATES_MEMORY || age <= last_age)
            return false;
        if (seen->digest == now->digest)
            return is_copy(duplicates, number, now, ip_id);
        last_age = age;
        number = seen->previous;
    }
}

static uint16_t *bucket_of(struct duplicates *duplicates, uint64_t digest)
{
    return &duplicates->buckets[digest >> (64 - BUCKET_BITS)];
}

struct fingerprint duplicates_fingerprint(struct duplicates *duplicates, const struct walk *walk)
{
    const uint64_t *keys = duplicates->keys;
    uint64_t from = hash_end(keys, &walk->source, walk->source_port);
    uint64_t to = hash_end(keys, &walk->destination, walk->destination_port);
    uint64_t content = XXH3_64bits(walk->in.at, cursor_left(&walk->in));
    struct fingerprint print = {(content + (from - to) + keys[3] * walk->ip_id) * keys[4], from + to};

    memory_prefetch_line(bucket_of(duplicates, print.digest));
    return print;
}

bool duplicates_check(struct duplicates *duplicates, struct fingerprint print, const struct walk *walk,
                      const struct message *message)
{
    uint16_t *bucket = bucket_of(duplicates, print.digest);
    struct sighting now = {
        .time = message->time,
        .digest = print.digest,
        .exchange = (print.ends + duplicates->keys[3] * message->id) << 1 | !!(message->flags & FLAG_RESPONSE),
        .path = (uint32_t)(walk->path >> 32),
        .previous = *bucket,
    };

    if (has_original(duplicates, &now, walk->ip_id))
        return true;
    duplicates->ring[duplicates->number % DUPLICATES_MEMORY] = now;
    *bucket = duplicates->number++;
    return false;
}
