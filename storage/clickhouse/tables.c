/*
 * Creates and versions the tables. ClickHouse has no transactions, so every step can be repeated, and the stamp is
 * last. A table never changes, since older sensors go on inserting into it: one that gains columns gets a successor.
 */
#include <inttypes.h>

#include "storage/clickhouse/server.h"
#include "storage/rows/decode.h"
#include "storage/rows/tables.h"

#define UNFINISHED "the tables are not upgraded on every shard; run `namesake push --set-up` on each server"

static const char sql[] = {
#include "storage/clickhouse/tables.sql.inc"
};

/* The newest that added a column to the facts. */
static int current_format(void)
{
    int format = 1;

    FACT_KINDS_EACH (kind)
        COLUMNS_EACH (column, kind)
            format = MAX_OF(format, column->since);
    return format;
}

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

/* The tables are not replicated, so each replica would have some of its shard's rows, and a query asks only one. */
static bool count_shards(struct fleet *fleet, int64_t *shards, struct error *error)
{
    int64_t servers = 0;

    if (!*fleet->cluster)
        return true;
    if (!fleet_numbers(fleet, sql, "count_shards", &(struct blanks){0}, INTO(shards, &servers), error))
        return false;
    if (servers > *shards)
        return error_usage(error,
                           "%s: the cluster \"%s\" has a shard with replicas, which would give partial reports; "
                           "name one with a single server in each shard",
                           http_url(fleet->http), fleet->cluster);
    return *shards || error_usage(error, "%s: the server has no cluster \"%s\" among its remote_servers",
                                  http_url(fleet->http), fleet->cluster);
}

/* A sensor that moved to another shard would leave its rows behind, and they would count twice. */
static bool check_layout(const struct fleet *fleet, const struct layout *found, int64_t shards, struct error *error)
{
    const char *url = http_url(fleet->http);

    if (found->format > current_format())
        return error_failed(error, "%s: the tables have format %" PRId64 ", and this namesake knows up to %d", url,
                            found->format, current_format());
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
    if (found.format && !fleet_numbers(fleet, sql, "latest_format", now, INTO(&now->format), error))
        return false;
    now->format = MAX_OF(now->format, found.format);
    return !found.format || check_layout(fleet, &found, now->shards, error);
}

bool fleet_check_tables(struct fleet *fleet, struct error *error)
{
    struct blanks now = {0};

    if (!read_layout(fleet, &now, error))
        return false;
    fleet->format = now.format;
    return now.format ||
           error_failed(error, "%s: the database \"%s\" has no tables of namesake's; run `namesake push` first",
                        http_url(fleet->http), fleet->database);
}

/* Asked only after a failure, since a user who may only read may not ask it. */
bool fleet_blame_shards(struct fleet *fleet, struct error *error)
{
    struct blanks now = {.format = current_format()};
    struct error unused;
    int64_t ready = 0;

    if (*fleet->cluster && count_shards(fleet, &now.shards, &unused) &&
        fleet_numbers(fleet, sql, "shards_with_format", &now, INTO(&ready), &unused) && ready && ready < now.shards)
        error_failed(error, "%s: " UNFINISHED, http_url(fleet->http));
    return false;
}

static bool create_table(struct fleet *fleet, const struct row_kind *kind, struct error *error)
{
    struct blanks blanks = {.kind = kind};

    return fleet_run(fleet, sql, "create", &blanks, NULL, error) &&
           (!*fleet->cluster || fleet_run(fleet, sql, "distribute", &blanks, NULL, error));
}

/* The kind with only the columns that these formats added, which are kept in `columns`. */
static struct row_kind part_of_kind(const struct row_kind *kind, int64_t from, int64_t to, struct column *columns)
{
    struct row_kind part = {kind->table, columns, .scope = kind->scope};

    COLUMNS_EACH (column, kind) {
        int format = MAX_OF(column->since, 1);

        if (format >= from && format <= to)
            columns[part.count++] = *column;
    }
    return part;
}

/* Another shard may have made the table of `kind`, and not yet filled it. */
static bool check_moved(struct fleet *fleet, const struct row_kind *kind, struct error *error)
{
    struct column columns[MAX_CELLS];
    struct row_kind older = part_of_kind(kind, 1, kind->columns[kind->count - 1].since - 1, columns);
    int64_t left = 0;

    if (!*fleet->cluster || !older.count)
        return true;
    return fleet_numbers(fleet, sql, "rows_left", &(struct blanks){.kind = &older}, INTO(&left), error) &&
           (!left || error_failed(error, "%s: " UNFINISHED, http_url(fleet->http)));
}

/* A migration that is under way, or was cut off, empties a table only when its successor has all the rows. */
bool fleet_held_part(struct fleet *fleet, const struct row_kind *kind, struct column *columns, struct row_kind *part,
                     struct error *error)
{
    int64_t holds_rows = 0;

    *part = part_of_kind(kind, 1, fleet->format, columns);
    if (!part->count)
        return true;
    if (part->count < kind->count) {
        if (!fleet_numbers(fleet, sql, "holds_rows", &(struct blanks){.kind = part}, INTO(&holds_rows), error))
            return false;
        if (!holds_rows)
            *part = part_of_kind(kind, 1, fleet->format + 1, columns);
    }
    return check_moved(fleet, part, error);
}

static bool migrate_table(struct fleet *fleet, const struct row_kind *kind, int64_t format, struct error *error)
{
    struct column older_columns[MAX_CELLS], added_columns[MAX_CELLS], newer_columns[MAX_CELLS];
    struct row_kind older = part_of_kind(kind, 1, format - 1, older_columns);
    struct row_kind added = part_of_kind(kind, format, format, added_columns);
    struct row_kind newer = part_of_kind(kind, 1, format, newer_columns);

    if (!added.count)
        return true;
    if (!older.count)
        return create_table(fleet, &newer, error);

    char *zeros = fleet_statement(fleet, sql, "zeros", &(struct blanks){.kind = &added});
    struct blanks blanks = {.kind = &older, .newer = &newer, .added = zeros};
    bool done = create_table(fleet, &newer, error) && fleet_run(fleet, sql, "forward", &blanks, NULL, error);

    free(zeros);
    return done;
}

bool fleet_set_up(struct fleet *fleet, struct error *error)
{
    struct blanks now = {0};

    if (!read_layout(fleet, &now, error))
        return false;
    if (!now.format &&
        !(fleet_run(fleet, sql, "create_database", &now, NULL, error) &&
          create_table(fleet, &fleet_sensor_rows, error) && create_table(fleet, &fleet_bucket_rows, error)))
        return false;
    while (++now.format <= current_format()) {
        FACT_KINDS_EACH (kind)
            if (!migrate_table(fleet, kind, now.format, error))
                return false;
        if (!fleet_run(fleet, sql, now.format == 1 ? "stamp" : "stamp_later", &now, NULL, error))
            return false;
    }
    return true;
}
