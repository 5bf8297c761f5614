#include "storage/clickhouse/server.h"
#include "storage/rows/loader.h"

static const char sql[] = {
#include "storage/clickhouse/load.sql.inc"
};

struct loading {
    struct loader loader;
    const struct row_kind *kind;
};

static bool take_row(void *context, const struct cell *row)
{
    struct loading *loading = context;

    return loader_add(&loading->loader, loading->kind, row);
}

bool fleet_load(struct fleet *fleet, struct window window, struct facts *facts, struct error *error)
{
    static const struct row_kind *const kinds[] = {&fleet_chain_rows, &client_rows,  &profile_rows,
                                                   &upstream_rows,    &counter_rows, &fleet_precedent_rows,
                                                   &probe_rows,       &alg_rows,     &sensor_rows};
    struct blanks blanks = {.since = window.since, .until = window.until};
    struct loading loading = {.loader = {.facts = facts}};
    bool done = fleet_check_tables(fleet, error);

    for (size_t i = 0; done && i < COUNT_OF(kinds); i++) {
        loading.kind = kinds[i];
        done = fleet_run(fleet, sql, kinds[i]->table, &blanks, &(struct row_sink){kinds[i]->layout, take_row, &loading},
                         error);
    }
    loader_finish(&loading.loader);
    return done;
}

bool fleet_extent(struct fleet *fleet, int64_t *first, int64_t *last, struct error *error)
{
    int64_t extent[2] = {0};

    if (!fleet_check_tables(fleet, error) ||
        !fleet_numbers(fleet, sql, "extent", &(struct blanks){0}, "nn", extent, error))
        return false;
    *last = MIN_OF(MAX_OF(extent[1], 0), LAST_TIME);
    *first = MIN_OF(MAX_OF(extent[0], 0), *last);
    return true;
}
