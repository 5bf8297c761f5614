#include "storage/clickhouse/server.h"
#include "storage/rows/loader.h"
#include "storage/rows/tables.h"

static const char sql[] = {
#include "storage/clickhouse/load.sql.inc"
};

struct loading {
    struct loader *loader;
    const struct row_kind *kind;
};

static bool take_row(void *context, const struct cell *row)
{
    struct loading *loading = context;

    return loader_add(loading->loader, loading->kind, row);
}

static bool load_kind(struct fleet *fleet, struct loader *loader, const struct row_kind *kind, struct window window,
                      struct error *error)
{
    struct blanks blanks = {.kind = kind, .since = window.since, .until = window.until};

    return fleet_run(fleet, sql, "load", &blanks, &(struct row_sink){kind, take_row, &(struct loading){loader, kind}},
                     error);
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
