#include "storage/clickhouse/server.h"
#include "storage/rows/loader.h"
#include "storage/rows/tables.h"

static const char sql[] = {
#include "storage/clickhouse/load.sql.inc"
};

struct loading {
    struct loader *loader;
    const struct row_kind *kind;
    struct row_kind held;       /* the columns that the server has: the first of `kind` */
    struct cell row[MAX_CELLS]; /* the others stay zero or empty */
};

static bool take_row(void *context, const struct cell *row)
{
    struct loading *loading = context;

    memcpy(loading->row, row, loading->held.count * sizeof *row);
    return loader_add(loading->loader, loading->kind, loading->row);
}

static bool load_kind(struct fleet *fleet, struct loader *loader, const struct row_kind *kind, struct window window,
                      struct error *error)
{
    struct column columns[MAX_CELLS];
    struct loading loading = {loader, .kind = kind};
    struct blanks blanks = {
        .kind = &loading.held, .since = MAX_OF(window.since - kind->lead, 0), .until = window.until};

    if (!fleet_held_part(fleet, kind, columns, &loading.held, error))
        return false;
    for (size_t i = loading.held.count; i < kind->count; i++) {
        enum cell_kind cell = fleet_cell_kind(&kind->columns[i]);

        loading.row[i] = cell == CELL_NUMBER ? cell_number(0) : (struct cell){cell, .data = ""};
    }
    return !loading.held.count ||
           fleet_run(fleet, sql, "load", &blanks, &(struct row_sink){&loading.held, take_row, &loading}, error) ||
           fleet_blame_shards(fleet, error);
}

bool fleet_load(struct fleet *fleet, struct window window, struct facts *facts, struct error *error)
{
    struct loader loader = {.decoder = {.facts = facts, .from_fleet = true}};
    bool done = fleet_check_tables(fleet, error);

    FACT_KINDS_EACH (kind)
        done = done && load_kind(fleet, &loader, kind, window, error);
    done = done && load_kind(fleet, &loader, &sensor_rows, window, error);
    loader_finish(&loader);
    return done;
}

bool fleet_extent(struct fleet *fleet, int64_t *first, int64_t *last, struct error *error)
{
    int64_t oldest = 0, newest = 0;

    if (!fleet_check_tables(fleet, error) ||
        !fleet_numbers(fleet, sql, "extent", &(struct blanks){0}, INTO(&oldest, &newest), error))
        return false;
    *last = storable_time(newest);
    *first = MIN_OF(storable_time(oldest), *last);
    return true;
}
