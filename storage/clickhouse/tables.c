/* Creates and versions the tables. ClickHouse has no transactions, so every step can be repeated, and the stamp is
 * last. */
#include <inttypes.h>
#include <stdio.h>

#include "storage/clickhouse/server.h"

static const char sql[] = {
#include "storage/clickhouse/tables.sql.inc"
};

/* Section i turns format i into format i + 1. */
static const char *const formats[] = {"format_1"};
static const char *const tables[] = {"sensor",   "bucket",  "chain",     "client", "profile",
                                     "upstream", "counter", "precedent", "probe",  "alg"};

#define FORMAT ((int64_t)COUNT_OF(formats))

/* The format is 0 if there are no tables. */
struct layout {
    int64_t format, shards;
    char cluster[128];
};

static bool take_layout(void *context, const struct cell *row)
{
    struct layout *layout = context;

    layout->format = row[0].number;
    snprintf(layout->cluster, sizeof layout->cluster, "%s", (const char *)row[1].data);
    layout->shards = row[2].number;
    return layout->format > 0;
}

static bool count_shards(struct fleet *fleet, int64_t *shards, struct error *error)
{
    if (!*fleet->cluster)
        return true;
    if (!fleet_numbers(fleet, sql, "count_shards", &(struct blanks){0}, "n", shards, error))
        return false;
    return *shards || error_usage(error, "%s: the server has no cluster \"%s\" among its remote_servers",
                                  http_url(fleet->http), fleet->cluster);
}

/* A sensor that moved to another shard would leave its rows behind, and they would count twice. */
static bool check_layout(const struct fleet *fleet, const struct layout *found, int64_t shards, struct error *error)
{
    const char *url = http_url(fleet->http);

    if (found->format > FORMAT)
        return error_failed(error, "%s: the tables have format %" PRId64 ", and this namesake knows up to %" PRId64,
                            url, found->format, FORMAT);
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

    if (!fleet_numbers(fleet, sql, "has_layout", now, "n", &exists, error) ||
        !count_shards(fleet, &now->shards, error) ||
        (exists && !fleet_run(fleet, sql, "layout", now, &(struct row_sink){"ntn", take_layout, &found}, error)))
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

bool fleet_set_up(struct fleet *fleet, struct error *error)
{
    struct blanks now = {0};

    if (!read_layout(fleet, &now, error))
        return false;
    if (now.format == FORMAT)
        return true;
    for (; now.format < FORMAT; now.format++)
        if (!fleet_run(fleet, sql, formats[now.format], &now, NULL, error))
            return false;
    for (size_t i = 0; *fleet->cluster && i < COUNT_OF(tables); i++)
        if (!fleet_run(fleet, sql, "distribute", &(struct blanks){.table = tables[i]}, NULL, error))
            return false;
    return fleet_run(fleet, sql, "stamp", &now, NULL, error);
}
