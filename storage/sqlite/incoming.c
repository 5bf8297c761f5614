/*
 * The virtual table `incoming`, through which one statement writes many rows. That keeps the B-tree's cursor in place
 * from row to row, and takes about half the time of a statement for each.
 */
#include <assert.h>

#include "storage/sqlite/connection.h"

enum {
    ROWS_PER_STATEMENT = 2048, /* SQLite keeps in memory the old form of each page that a statement changes */
    STATEMENTS_PER_SYNC = 16,  /* a few MiB, which are worth a sync */
};

static const char declaration[] = "CREATE TABLE incoming (bucket, c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11, c12, "
                                  "c13, c14, c15, c16, c17, c18, c19, c20, c21, c22, c23)";
static_assert(MAX_CELLS == 24, "the table has a column for each cell");

struct incoming_table {
    sqlite3_vtab base;
    struct row_feed *feed;
};

struct incoming_cursor {
    sqlite3_vtab_cursor base;
    struct row_feed *feed;
    bool at_end;
};

static int incoming_connect(sqlite3 *sqlite, void *feed, int count, const char *const *arguments, sqlite3_vtab **out,
                            char **message)
{
    int status = sqlite3_declare_vtab(sqlite, declaration);

    (void)count, (void)arguments, (void)message;
    if (status == SQLITE_OK) {
        struct incoming_table *table = memory_alloc(1, sizeof *table);

        table->feed = feed;
        *out = &table->base;
    }
    return status;
}

static int incoming_disconnect(sqlite3_vtab *table)
{
    free(table);
    return SQLITE_OK;
}

static int incoming_plan(sqlite3_vtab *table, sqlite3_index_info *plan)
{
    (void)table, (void)plan;
    return SQLITE_OK;
}

static int incoming_open(sqlite3_vtab *table, sqlite3_vtab_cursor **out)
{
    struct incoming_cursor *cursor = memory_alloc(1, sizeof *cursor);

    cursor->feed = ((struct incoming_table *)table)->feed;
    *out = &cursor->base;
    return SQLITE_OK;
}

static int incoming_close(sqlite3_vtab_cursor *cursor)
{
    free(cursor);
    return SQLITE_OK;
}

static int incoming_next(sqlite3_vtab_cursor *base)
{
    struct incoming_cursor *cursor = (struct incoming_cursor *)base;
    struct row_feed *feed = cursor->feed;

    cursor->at_end = !feed->allowance;
    if (!cursor->at_end) {
        feed->allowance--;
        cursor->at_end = feed->ended = !feed->next(feed->context, feed->row + !feed->has_bucket);
    }
    return SQLITE_OK;
}

static int incoming_start(sqlite3_vtab_cursor *cursor, int plan, const char *plan_text, int count,
                          sqlite3_value **values)
{
    (void)plan, (void)plan_text, (void)count, (void)values;
    return incoming_next(cursor);
}

static int incoming_at_end(sqlite3_vtab_cursor *cursor)
{
    return ((struct incoming_cursor *)cursor)->at_end;
}

static int incoming_column(sqlite3_vtab_cursor *cursor, sqlite3_context *result, int column)
{
    const struct cell *cell = &((struct incoming_cursor *)cursor)->feed->row[column];

    if (cell->kind == CELL_NUMBER)
        sqlite3_result_int64(result, cell->number);
    else if (cell->kind == CELL_REAL)
        sqlite3_result_double(result, cell->real);
    else if (cell->kind == CELL_TEXT)
        sqlite3_result_text(result, cell->data, (int)cell->size, SQLITE_STATIC);
    else if (cell->kind == CELL_BYTES)
        sqlite3_result_blob(result, cell->data, (int)cell->size, SQLITE_STATIC);
    return SQLITE_OK;
}

static int incoming_row_id(sqlite3_vtab_cursor *cursor, sqlite3_int64 *out)
{
    *out = (sqlite3_int64)((struct incoming_cursor *)cursor)->feed->allowance;
    return SQLITE_OK;
}

void store_install_feed(struct store *store)
{
    static const sqlite3_module module = {
        .xConnect = incoming_connect,
        .xDisconnect = incoming_disconnect,
        .xBestIndex = incoming_plan,
        .xOpen = incoming_open,
        .xClose = incoming_close,
        .xFilter = incoming_start,
        .xNext = incoming_next,
        .xEof = incoming_at_end,
        .xColumn = incoming_column,
        .xRowid = incoming_row_id,
    };

    store_check(store, sqlite3_create_module(store->sqlite, "incoming", &module, &store->feed));
}

/* If a reader is in the way, the commit waits for it. */
static void start_sync(struct store *store)
{
    int status = sqlite3_db_cacheflush(store->sqlite);

    if (status != SQLITE_BUSY && store_check(store, status))
        syncer_nudge(store->syncer);
}

void store_feed(struct store *store, const char *script, const char *name, const struct row_kind *kind, feed_fn *next,
                void *context)
{
    assert(!store->feed.next);
    store->feed = (struct row_feed){.next = next, .context = context, .has_bucket = kind->scope == SCOPE_BUCKETED};
    for (size_t statements = 1; !store->failed && !store->feed.ended; statements++) {
        store->feed.allowance = ROWS_PER_STATEMENT;
        store_run(store, script, name, NO_ARGUMENTS_FOR(kind));
        if (store->feed.allowance == ROWS_PER_STATEMENT)
            store_fail_row(store, "sqlite_schema"); /* it has a table of its own by the name of ours */
        if (store->syncer && !store->failed && statements % STATEMENTS_PER_SYNC == 0)
            start_sync(store);
    }
    store->feed = (struct row_feed){0};
}
