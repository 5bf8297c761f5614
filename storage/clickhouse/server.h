/* What the files of this folder share: a server, and statements from embedded scripts. */
#pragma once

#include "storage/clickhouse/http.h"

/*
 * ClickHouse 18 has no parameters, so a script has more blanks than those of rows/script.h: {database}, {cluster},
 * {all} (the ending of a Distributed table's name, if there is a cluster), {fleet_table} and {newer_table} (the
 * names of the tables of `kind` and `newer`), and the rest below.
 */
struct blanks {
    const struct row_kind *kind, *newer; /* either may be NULL */
    const char *added;                   /* zeros for the columns that only `newer` has */
    int64_t sensor, since, until, format, shards;
};

/* A row of the table `bucket`, less its sensor. */
struct fleet_bucket {
    int64_t start, id, revision, first, last, live;
    const char *replaces; /* as in SQLite, which alone has it */
};

/* The two tables that hold no facts. A row of `sensor` is only passed on, and has no struct. */
extern const struct row_kind fleet_bucket_rows, fleet_sensor_rows;

struct fleet {
    struct http *http;
    char *database, *cluster; /* plain identifiers; `cluster` may be empty */
    int64_t format;           /* of the server's tables, as fleet_check_tables() found it */
};

/* The section with its blanks filled in. The caller frees it. */
char *fleet_statement(const struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks);
/* Runs each statement of a section. `sink` may be NULL. */
bool fleet_run(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
               const struct row_sink *sink, struct error *error);
/* For a section that gives at most one row, all numbers. With none, `out` stays as it is. */
bool fleet_numbers(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
                   int64_t *const *out, struct error *error);

/* Fails unless the server has tables of this format or an older one, for this cluster. */
bool fleet_check_tables(struct fleet *fleet, struct error *error);
/* After that: `kind` with only the columns that the server has, if any. They are kept in `columns`, of MAX_CELLS. */
bool fleet_held_part(struct fleet *fleet, const struct row_kind *kind, struct column *columns, struct row_kind *part,
                     struct error *error);
/* After a failure: if only some of the shards were migrated, `error` says that instead. Returns false. */
bool fleet_blame_shards(struct fleet *fleet, struct error *error);
