#include "storage/sqlite/sampler.h"

#include <endian.h>

enum {
    /* So many take no time to speak of, and a small site is judged whole. */
    FREE_ROWS = 100000,
    /* A rare shape, which is where trouble shows, stays whole. Of a common one the share taken falls as it goes on. */
    SHAPE_ROWS = 1024,
    /* The busiest name sets every importance. */
    BUSY_FRACTION = 256,
};

/* A candidate starts as the name that was given does. */
static bool is_related(const char *name, size_t size, const char *topic)
{
    size_t length = strlen(topic), label = strcspn(topic, ".");

    if (size >= label && !memcmp(name, topic, label) && (size == label || name[label] == '.'))
        return true;
    return size > length && name[size - length - 1] == '.' && !memcmp(name + size - length, topic, length);
}

static bool has_hash(const char *hashes, size_t count, uint32_t wanted)
{
    while (count) {
        uint32_t hash;

        memcpy(&hash, hashes + count / 2 * HASH_SIZE, sizeof hash);
        if (le32toh(hash) == wanted)
            return true;
        if (le32toh(hash) < wanted) {
            hashes += (count / 2 + 1) * HASH_SIZE;
            count--;
        }
        count /= 2;
    }
    return false;
}

static bool is_of_topic(const struct topic *topic, sqlite3_value *value)
{
    const char *data = sqlite3_value_blob(value);
    size_t size = (size_t)sqlite3_value_bytes(value);

    if (topic->name)
        return data && is_related(data, size, topic->name);
    for (size_t i = 0; data && i < topic->client_count; i++)
        if (has_hash(data, size / HASH_SIZE, topic->clients[i]))
            return true;
    return false;
}

static void is_sampled(sqlite3_context *call, int count, sqlite3_value **values)
{
    struct sampler *sampler = ((struct store *)sqlite3_user_data(call))->sampler;
    uint64_t lookups = (uint64_t)sqlite3_value_int64(values[count - 1]);
    __typeof__(&*sampler->shapes) shape = &sampler->shapes[(uint64_t)sqlite3_value_int64(values[1]) % SAMPLER_SHAPES];
    bool due = shape->rows++ == shape->due;

    shape->due += due ? 1 + shape->rows / SHAPE_ROWS : 0;
    sampler->most_lookups = MAX_OF(sampler->most_lookups, lookups);

    bool taken = sampler->rows++ < FREE_ROWS || due || shape->wanted ||
                 lookups > sampler->most_lookups / BUSY_FRACTION + 1 || is_of_topic(sampler->topic, values[0]);
    sampler->left_out |= !taken;
    sqlite3_result_int(call, taken);
}

void sampler_install(struct store *store)
{
    store_check(store, sqlite3_create_function(store->sqlite, "is_sampled", 3, SQLITE_UTF8 | SQLITE_DIRECTONLY, store,
                                               is_sampled, NULL, NULL));
}
