#include "storage/sqlite/schema.h"

#include <inttypes.h>
#include <stdio.h>

#include "storage/sqlite/connection.h"

static const char format_1[] = {
#include "storage/sqlite/format-1.sql.inc"
};

static const char format_2[] = {
#include "storage/sqlite/format-2.sql.inc"
};

static const char sql[] = {
#include "storage/sqlite/schema.sql.inc"
};

static const char *const scripts[] = {format_1, format_2};
const struct schema current_schema = {scripts, COUNT_OF(scripts)};

void schema_accept(struct store *store, const struct schema *schema, int64_t application, int64_t format,
                   int64_t tables)
{
    if (application == APPLICATION_ID ? format < 1 : application || format || tables)
        store_fail(store, "this is another program's database; it was left as it is");
    else if (format > schema->format)
        store_fail(store,
                   "the database has format %" PRId64 ", and this namesake reads up to format %" PRId64
                   "; it was left as it is, for a newer namesake",
                   format, schema->format);
}

int64_t schema_format(struct store *store, const struct schema *schema)
{
    int64_t application, format, tables;

    store_numbers(store, sql, "marks", NO_ARGUMENTS, INTO(&application, &format, &tables));
    schema_accept(store, schema, application, format, tables);
    return format;
}

/* A pragma takes no parameters. */
static void stamp(struct store *store, int64_t format)
{
    char pragmas[96];

    snprintf(pragmas, sizeof pragmas, "PRAGMA application_id = %d; PRAGMA user_version = %" PRId64, APPLICATION_ID,
             format);
    store_execute(store, pragmas);
}

void schema_migrate(struct store *store, const struct schema *schema)
{
    store_execute(store, "BEGIN IMMEDIATE");
    /* Read under the lock, since another process may have been first. */
    for (int64_t format = schema_format(store, schema); !store->failed && format < schema->format; format++)
        store_execute(store, schema->scripts[format]);
    stamp(store, schema->format);
    store_execute(store, "COMMIT");
    store_rollback(store);
}
