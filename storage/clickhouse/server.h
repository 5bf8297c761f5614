/* What the files of this folder share: a server, and statements from embedded scripts. */
#pragma once

#include "storage/clickhouse/http.h"

/*
 * ClickHouse 18 has no parameters, so a script has blanks: {database}, {cluster}, {all} (the ending of a Distributed
 * table's name, if there is a cluster), those below, and any section of the script by its name. None is ever filled
 * with text from traffic.
 */
struct blanks {
    const char *table;
    int64_t sensor, since, until, format, shards;
};

struct fleet {
    struct http *http;
    char *database, *cluster; /* plain identifiers; `cluster` may be empty */
};

/* The section with its blanks filled in. The caller frees it. */
char *fleet_statement(const struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks);
/* Runs each statement of a section. `sink` may be NULL. */
bool fleet_run(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
               const struct row_sink *sink, struct error *error);
/* For a section that gives at most one row, all numbers. With none, `out` stays as it is. */
bool fleet_numbers(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
                   const char *layout, int64_t *out, struct error *error);

/* Fails unless the server has the tables of this format, for this cluster. */
bool fleet_check_tables(struct fleet *fleet, struct error *error);
