#include "storage/rows/loader.h"
#include "storage/sqlite/connection.h"

#define PROFILE_MEMORY (7 * DAY)

static const char sql[] = {
#include "storage/sqlite/read.sql.inc"
};

struct loading {
    struct store *store;
    struct loader *loader;
    const struct row_kind *kind;
};

static void take_row(void *context, const struct cell *row)
{
    const struct loading *loading = context;

    if (!loader_add(loading->loader, loading->kind, row))
        store_fail_row(loading->store, loading->kind->table);
}

/* Each kind of row is read by the statement that has the name of its table. */
static void load_rows(struct store *store, struct loader *loader, const struct row_kind *kind, struct arguments window)
{
    struct loading loading = {store, loader, kind};

    if (kind->summed)
        store_drain(store, sql, kind->table, window, take_row, &loading);
    else
        for (struct query rows = store_query(store, sql, kind->table, window); query_next(&rows);)
            take_row(&loading, rows.row);
}

static void read_extent(struct store *store, int64_t extent[static 2])
{
    store_numbers(store, sql, "extent", NO_ARGUMENTS, extent, 2);
    if (extent[0] < 0 || extent[0] > extent[1] || extent[1] > LAST_TIME) {
        store_fail_row(store, "bucket");
        extent[0] = extent[1] = 0;
    }
}

/* Notes the site's tag. False if the facts hold this database already. */
static bool introduce(struct store *store, struct loader *loader)
{
    struct query identity = store_query(store, sql, "identity", NO_ARGUMENTS);

    if (!query_next(&identity) || !row_fits(identity.row, "nt")) {
        store_fail_row(store, "sensor");
        query_end(&identity);
        return false;
    }
    uint64_t database = (uint64_t)identity.row[0].number;
    loader->site_tag = sketch_site_tag(identity.row[1].data);
    if (query_next(&identity))
        store_fail_row(store, "sensor");
    query_end(&identity);

    VECTOR_EACH (sensor, &loader->facts->sensors) {
        if (sensor->database == database) {
            log_line("%s: left out, since it is the same database as %s, or a copy of it", store->path,
                     facts_text(loader->facts, sensor->name));
            return false;
        }
    }
    return true;
}

/* Sums the ticks of one chain in one hour, as the fleet store does, so that they do not multiply with the sensors. */
static void merge_ticks(struct facts *facts)
{
    struct index index = {0};
    uint32_t kept = 0, hour = HOUR / SECOND;

    VECTOR_EACH (tick, &facts->ticks) {
        uint32_t key[] = {tick->chain, tick->first / hour, tick->last / hour};
        uint32_t hash = hash_bytes(facts->key, key, sizeof key);
        struct chain_tick *into = NULL;

        INDEX_EACH (i, &index, hash) {
            struct chain_tick *other = &facts->ticks.at[i];

            if (other->chain == key[0] && other->first / hour == key[1] && other->last / hour == key[2])
                into = other;
        }
        if (into) {
            into->lookups += MIN_OF(tick->lookups, UINT32_MAX - into->lookups);
            into->first = MIN_OF(into->first, tick->first);
            into->last = MAX_OF(into->last, tick->last);
        } else {
            index_add(&index, hash, kept);
            facts->ticks.at[kept++] = *tick;
        }
    }
    facts->ticks.count = kept;
    index_free(&index);
}

bool store_load(struct store *store, struct window window, struct facts *facts, struct error *error)
{
    static const struct row_kind *const kinds[] = {&shape_rows,    &chain_rows,   &client_rows,    &profile_rows,
                                                   &upstream_rows, &counter_rows, &precedent_rows, &probe_rows,
                                                   &alg_rows,      &sensor_rows};
    struct loader loader = {.facts = facts};
    int64_t extent[2];

    store_open_snapshot(store);
    if (introduce(store, &loader)) {
        read_extent(store, extent);
        for (size_t i = 0; i < COUNT_OF(kinds); i++)
            load_rows(store, &loader, kinds[i],
                      ARGUMENTS(cell_number(window.since), cell_number(window.until), cell_text(store->path),
                                cell_number(extent[0]), cell_number(extent[1])));
    }
    loader_finish(&loader);
    if (facts->sensors.count > 1)
        merge_ticks(facts);
    return store_close_snapshot(store, error);
}

bool store_load_evidence(struct store *store, struct facts *facts, struct error *error)
{
    struct loader loader = {.facts = facts};

    store_open_snapshot(store);
    load_rows(store, &loader, &shape_rows, NO_ARGUMENTS);
    load_rows(store, &loader, &known_precedent_rows, ARGUMENTS(cell_number(INT64_MAX), cell_number(INT64_MAX)));
    load_rows(store, &loader, &probe_rows, NO_ARGUMENTS);
    loader_finish(&loader);
    return store_close_snapshot(store, error);
}

bool store_load_profiles(struct store *store, struct facts *facts, struct error *error)
{
    struct loader loader = {.facts = facts};
    int64_t extent[2];

    store_open_snapshot(store);
    read_extent(store, extent);
    load_rows(store, &loader, &profile_rows,
              ARGUMENTS(cell_number(extent[1] - PROFILE_MEMORY), cell_number(INT64_MAX)));
    loader_finish(&loader);
    return store_close_snapshot(store, error);
}

bool store_extent(struct store *store, int64_t *first, int64_t *last, struct error *error)
{
    int64_t extent[2];

    store_open_snapshot(store);
    read_extent(store, extent);
    *first = extent[0];
    *last = extent[1];
    return store_close_snapshot(store, error);
}
