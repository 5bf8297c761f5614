/*
 * A copy has the bytes, addresses, ports and IP id of a recent message. The id settles it where there is one, since a
 * retry gets a new one. IPv6 has none, and libraries retry at once after SERVFAIL; so there a twin that came by the
 * same path is a copy only if it is very close, and closer still if the other end has spoken in between.
 *
 * The last messages are in a ring, chained by exchange. Nothing is lost to a collision, so the result of a replay does
 * not depend on the random key.
 */
#include "decode/duplicates.h"

#include <stdlib.h>

#include "base/index.h"
#include "base/memory.h"
#include "base/random.h"

enum { BUCKET_BITS = 14, MAX_OF_ONE_EXCHANGE = 8 };

struct sighting {
    int64_t time;
    uint64_t exchange, digest;
    uint32_t path;
    uint16_t previous; /* the number of the last sighting in the same bucket */
    bool response;
};

/* Sightings are numbered modulo 2^16. A stale number leads at worst to a sighting of some other exchange. */
struct duplicates {
    uint64_t keys[6];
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
    uint32_t words[4];

    memcpy(words, address->bytes, sizeof words);

    uint64_t sum = keys[0] * words[0] + keys[1] * words[1] + keys[2] * words[2] + keys[3] * words[3] + keys[4] * port;
    return (sum ^ sum >> 32) * keys[5];
}

static bool is_copy(const struct sighting *seen, const struct sighting *now, uint32_t ip_id, bool answered)
{
    int64_t apart = llabs(now->time - seen->time);

    if (ip_id || seen->path != now->path)
        return apart <= DUPLICATES_WINDOW;
    return apart <= (answered ? DUPLICATES_LEAST_RETRY : DUPLICATES_BLIND_WINDOW);
}

static bool has_original(const struct duplicates *duplicates, const struct sighting *now, uint32_t ip_id)
{
    unsigned of_exchange = 0;
    bool answered = false;

    for (uint16_t number = now->previous, last_age = 0; of_exchange < MAX_OF_ONE_EXCHANGE;) {
        const struct sighting *seen = &duplicates->ring[number % DUPLICATES_MEMORY];
        uint16_t age = (uint16_t)(duplicates->number - number);

        if (age > DUPLICATES_MEMORY || age <= last_age)
            break;
        if (seen->digest == now->digest)
            return is_copy(seen, now, ip_id, answered);
        if (seen->exchange == now->exchange) {
            answered |= seen->response != now->response;
            of_exchange++;
        }
        last_age = age;
        number = seen->previous;
    }
    return false;
}

bool duplicates_check(struct duplicates *duplicates, const struct message *message, uint32_t ip_id, uint64_t path)
{
    uint64_t content = XXH3_64bits(message->wire, message->wire_size);
    uint64_t from = hash_end(duplicates->keys, &message->source, message->source_port);
    uint64_t to = hash_end(duplicates->keys, &message->destination, message->destination_port);
    uint64_t exchange = from + to + duplicates->keys[0] * message->id;
    uint16_t *bucket = &duplicates->buckets[exchange >> (64 - BUCKET_BITS)];
    struct sighting now = {
        .time = message->time,
        .exchange = exchange,
        .digest = content + (from - to) + duplicates->keys[1] * ip_id,
        .path = (uint32_t)(path >> 32),
        .previous = *bucket,
        .response = message->flags & FLAG_RESPONSE,
    };

    if (has_original(duplicates, &now, ip_id))
        return true;
    duplicates->ring[duplicates->number % DUPLICATES_MEMORY] = now;
    *bucket = duplicates->number++;
    return false;
}
