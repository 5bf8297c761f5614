/* The SQL functions that the statements use. The views use none, so any SQLite client can read them. */
#include <endian.h>

#include "storage/rows/encode.h"
#include "storage/sqlite/connection.h"
#include "storage/sqlite/sampler.h"

/* Reads stored hashes into `members`. If they are not valid, it fails the call. */
static bool read_sketch(struct sketch *out, uint64_t members[static SKETCH_MOST], sqlite3_context *call,
                        sqlite3_value *value, uint32_t site_tag)
{
    const void *data = sqlite3_value_blob(value);
    struct cell hashes = cell_bytes(data, data ? (size_t)sqlite3_value_bytes(value) : 0);

    *out = sketch_over(members, 0, false);
    if (decode_hashes(out, &hashes, site_tag))
        return true;
    sqlite3_result_error(call, "a sketch of clients is not valid", -1);
    return false;
}

/* sketch_union(A, B): the SKETCH_MOST least of the hashes of both. */
static void sketch_union(sqlite3_context *result, int count, sqlite3_value **values)
{
    uint64_t members[SKETCH_MOST], other_members[SKETCH_MOST];
    uint32_t hashes[SKETCH_MOST];
    struct sketch sketch, other;
    struct arena unused = {0}; /* a sketch with room for SKETCH_MOST does not grow */

    if (!read_sketch(&sketch, members, result, values[0], 0) ||
        !read_sketch(&other, other_members, result, values[count - 1], 0))
        return;
    sketch_join(&sketch, &other, &unused);

    struct cell merged = encode_sketch(&sketch, hashes);
    sqlite3_result_blob(result, merged.data, (int)merged.size, SQLITE_TRANSIENT);
}

static void bit_count(sqlite3_context *result, int count, sqlite3_value **values)
{
    sqlite3_result_int(result, __builtin_popcountll((uint64_t)sqlite3_value_int64(values[count - 1])));
}

/* sketch_members(HASHES, LABEL): the hashes with the tag of their site, as the fleet store keeps them. */
static void tag_members(sqlite3_context *result, int count, sqlite3_value **values)
{
    uint32_t tag = sketch_site_tag((const char *)sqlite3_value_text(values[count - 1]));
    uint64_t members[SKETCH_MOST];
    struct sketch sketch;

    if (!read_sketch(&sketch, members, result, values[0], tag))
        return;
    for (size_t i = 0; i < sketch_listed(&sketch); i++)
        members[i] = htole64(members[i]);
    sqlite3_result_blob(result, members, (int)(sketch_listed(&sketch) * MEMBER_SIZE), SQLITE_TRANSIENT);
}

/* client_kind_number(WORD): its place in enum client_kind. */
static void client_kind_number(sqlite3_context *result, int count, sqlite3_value **values)
{
    sqlite3_result_int(result, (int)client_kind_parse((const char *)sqlite3_value_text(values[count - 1])));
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
    sampler_install(store);
    install(store, "sketch_members", 2, tag_members);
    install(store, "client_kind_number", 1, client_kind_number);
}
