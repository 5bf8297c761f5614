/* The SQL functions that the statements use. The views use none, so any SQLite client can read them. */
#include <endian.h>

#include "base/cursor.h"
#include "storage/sqlite/connection.h"

static struct cursor hashes_of(sqlite3_value *value)
{
    const uint8_t *data = sqlite3_value_blob(value);

    return data ? cursor_over(data, (size_t)sqlite3_value_bytes(value)) : cursor_over((const uint8_t *)"", 0);
}

/* The next hash, or a number above every hash. */
static uint64_t take_hash(struct cursor *in)
{
    const uint8_t *bytes = cursor_take(in, HASH_SIZE);
    uint32_t hash;

    if (!bytes)
        return UINT64_MAX;
    memcpy(&hash, bytes, HASH_SIZE);
    return le32toh(hash);
}

/* sketch_union(A, B): the SKETCH_SIZE least of the hashes of both. */
static void sketch_union(sqlite3_context *result, int count, sqlite3_value **values)
{
    struct cursor left = hashes_of(values[0]), right = hashes_of(values[count - 1]);
    uint64_t a = take_hash(&left), b = take_hash(&right);
    uint32_t merged[SKETCH_SIZE];
    int size = 0;

    for (uint64_t least; size < SKETCH_SIZE && (least = MIN_OF(a, b)) != UINT64_MAX;) {
        merged[size++] = htole32((uint32_t)least);
        if (a == least)
            a = take_hash(&left);
        if (b == least)
            b = take_hash(&right);
    }
    sqlite3_result_blob(result, merged, size * HASH_SIZE, SQLITE_TRANSIENT);
}

static void bit_count(sqlite3_context *result, int count, sqlite3_value **values)
{
    sqlite3_result_int(result, __builtin_popcountll((uint64_t)sqlite3_value_int64(values[count - 1])));
}

/* sketch_members(HASHES, LABEL): the hashes with the tag of their site, as the fleet store keeps them. */
static void tag_members(sqlite3_context *result, int count, sqlite3_value **values)
{
    uint32_t tag = sketch_site_tag((const char *)sqlite3_value_text(values[count - 1]));
    struct cursor hashes = hashes_of(values[0]);
    uint64_t members[SKETCH_SIZE];
    int size = 0;

    for (uint64_t hash; size < SKETCH_SIZE && (hash = take_hash(&hashes)) != UINT64_MAX;)
        members[size++] = htole64(sketch_member((uint32_t)hash, tag));
    sqlite3_result_blob(result, members, size * MEMBER_SIZE, SQLITE_TRANSIENT);
}

static void install(struct store *store, const char *name, int count,
                    void (*function)(sqlite3_context *, int, sqlite3_value **))
{
    int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_DIRECTONLY;

    store_check(store, sqlite3_create_function(store->sqlite, name, count, flags, NULL, function, NULL, NULL));
}

void store_install_functions(struct store *store)
{
    install(store, "sketch_union", 2, sketch_union);
    install(store, "bit_count", 1, bit_count);
    install(store, "sketch_members", 2, tag_members);
}
