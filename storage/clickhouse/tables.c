/* Creates and versions the tables. ClickHouse has no transactions, so every step can be repeated, and the stamp is
 * last. */
#include <inttypes.h>

#include "storage/clickhouse/server.h"
#include "storage/rows/decode.h"
#include "storage/rows/tables.h"

static const char sql[] = {
#include "storage/clickhouse/tables.sql.inc"
};

enum { FORMAT = 1 };

#define ROW struct fleet_bucket
static const struct column bucket_columns[] = {
    {"first", COLUMN_NUMBER, FIELD(first)},
    {"last", COLUMN_NUMBER, FIELD(last)},
    {"live", COLUMN_NUMBER, FIELD(live)},
};

const struct row_kind fleet_bucket_rows = {"bucket", COLUMNS(bucket_columns), .scope = SCOPE_BUCKETED};
#undef ROW

static const struct column sensor_columns[] = {{"name", .type = COLUMN_STRING}, {"site", .type = COLUMN_STRING}};

const struct row_kind fleet_sensor_rows = {"sensor", COLUMNS(sensor_columns), .scope = SCOPE_REVISED};

/* The format is 0 if there are no tables. */
struct layout {
    int64_t format, shards;
    char cluster[128];
};

#define ROW struct layout
static const struct column layout_columns[] = {
    {"version", COLUMN_NUMBER, FIELD(format)},
    {"cluster", COLUMN_CHARS, FIELD(cluster)},
    {"shards", COLUMN_NUMBER, FIELD(shards)},
};

static const struct row_kind layout_rows = {"layout", COLUMNS(layout_columns)};

static bool take_layout(void *context, const struct cell *row)
{
    struct layout *layout = context;

    return decode_plain_row(&layout_rows, row, layout) && layout->format > 0;
}

static bool count_shards(struct fleet *fleet, int64_t *shards, struct error *error)
{
    if (!*fleet->cluster)
        return true;
    if (!fleet_numbers(fleet, sql, "count_shards", &(struct blanks){0}, INTO(shards), error))
        return false;
    return *shards || error_usage(error, "%s: the server has no cluster \"%s\" among its remote_servers",
                                  http_url(fleet->http), fleet->cluster);
}

/* A sensor that moved to another shard would leave its rows behind, and they would count twice. */
static bool check_layout(const struct fleet *fleet, const struct layout *found, int64_t shards, struct error *error)
{
    const char *url = http_url(fleet->http);

    if (found->format > FORMAT)
        return error_failed(error, "%s: the tables have format %" PRId64 ", and this namesake knows up to %d", url,
                            found->format, FORMAT);
    if (strcmp(found->cluster, fleet->cluster) != 0)
        return error_usage(error,
                           "%s: the tables of \"%s\" were made %s%s; do likewise, or name another "
                           "--clickhouse-database",
                           url, fleet->database, *found->cluster ? "with --cluster " : "without --cluster",
                           found->cluster);
    if (found->shards != shards)
        return error_failed(error,
                            "%s: the tables were made for %" PRId64 " shards, and there are now %" PRId64
                            "; push to a new --clickhouse-database",
                            url, found->shards, shards);
    return true;
}

/* Gives the format that the server has, and the shards that the cluster has now. */
static bool read_layout(struct fleet *fleet, struct blanks *now, struct error *error)
{
    struct layout found = {0};
    int64_t exists = 0;

    if (!fleet_numbers(fleet, sql, "has_layout", now, INTO(&exists), error) ||
        !count_shards(fleet, &now->shards, error) ||
        (exists && !fleet_run(fleet, sql, "layout", &(struct blanks){.kind = &layout_rows},
                              &(struct row_sink){&layout_rows, take_layout, &found}, error)))
        return false;
    now->format = found.format;
    return !found.format || check_layout(fleet, &found, now->shards, error);
}

bool fleet_check_tables(struct fleet *fleet, struct error *error)
{
    struct blanks now = {0};

    if (!read_layout(fleet, &now, error))
        return false;
    return now.format == FORMAT ||
           error_failed(error, "%s: the database \"%s\" has %s; run `namesake push` first", http_url(fleet->http),
                        fleet->database, now.format ? "tables of an older format" : "no tables of namesake's");
}

static bool create_table(struct fleet *fleet, const struct row_kind *kind, struct error *error)
{
    struct blanks blanks = {.kind = kind};

    return fleet_run(fleet, sql, "create", &blanks, NULL, error) &&
           (!*fleet->cluster || fleet_run(fleet, sql, "distribute", &blanks, NULL, error));
}

bool fleet_set_up(struct fleet *fleet, struct error *error)
{
    struct blanks now = {0};

    if (!read_layout(fleet, &now, error))
        return false;
    if (now.format == FORMAT)
        return true;
    if (!fleet_run(fleet, sql, "create_database", &now, NULL, error) ||
        !create_table(fleet, &fleet_sensor_rows, error) || !create_table(fleet, &fleet_bucket_rows, error))
        return false;
    FACT_KINDS_EACH (kind)
        if (!create_table(fleet, kind, error))
            return false;
    now.format = FORMAT;
    return fleet_run(fleet, sql, "stamp", &now, NULL, error);
}
