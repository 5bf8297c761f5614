/*
 * The fleet store says what it has, and a push sends the rest, so the two never need to agree on a state. Three rules
 * make it safe to cut off at any point:
 *
 * - A row sent again replaces itself.
 * - A bucket's row in the table `bucket` goes after all its other rows, and until it first arrives they do not count.
 * - A day that was rolled up takes over from its hours in one insert into that table.
 */
#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "storage/clickhouse/server.h"
#include "storage/rows/encode.h"
#include "storage/rows/tables.h"
#include "storage/sqlite/connection.h"

enum {
    INSERT_SIZE = 16 << 20,   /* ClickHouse prefers few inserts, and a sensor has little memory */
    CHECKPOINT_ROWS = 250000, /* a second or two of work, which is what a push that is cut off loses */
};

static const char sql[] = {
#include "storage/clickhouse/push.sql.inc"
};

static const char outgoing_sql[] = {
#include "storage/sqlite/outgoing.sql.inc"
};

#define ROW struct fleet_bucket
static const struct column bucket_columns[] = {
    {"start", COLUMN_NUMBER, FIELD(start)},       {"bucket", COLUMN_NUMBER, FIELD(id)},
    {"revision", COLUMN_NUMBER, FIELD(revision)}, {"first", COLUMN_NUMBER, FIELD(first)},
    {"last", COLUMN_NUMBER, FIELD(last)},         {"live", COLUMN_NUMBER, FIELD(live)},
    {"replaces", COLUMN_STRING, FIELD(replaces)},
};

static const struct row_kind local_buckets = {"bucket", COLUMNS(bucket_columns)};
static const struct row_kind remote_buckets = {"bucket", bucket_columns, .count = COUNT_OF(bucket_columns) - 1};

/* Rows that wait to be inserted into one table. */
struct pending {
    const struct row_kind *kind;
    struct buffer rows;
};

/* A failure of the server is kept in the store too, so that either kind stops everything after it. */
struct push {
    struct fleet *fleet;
    struct store *store;
    struct fleet_pushed *pushed;
    int64_t sensor, revision, remote_revision;
    VECTOR(struct fleet_bucket) remote;
    VECTOR(struct pending) tables; /* in the order in which they are sent */
    uint64_t rows_at_checkpoint;
};

/* The columns that each row of a bucket starts with in ClickHouse. */
#define BUCKET_CELLS(push, bucket)                                                                                     \
    cell_number((bucket)->start), cell_number((push)->sensor), cell_number((bucket)->id),                              \
        cell_number((bucket)->revision)

static struct pending *pending_for(const struct push *push, const struct row_kind *kind)
{
    struct pending *table = push->tables.at;

    while (table->kind != kind)
        table++;
    assert(table < push->tables.at + push->tables.count);
    return table;
}

static void send_table(struct push *push, struct pending *table)
{
    if (push->store->failed || !table->rows.size)
        return;

    char *statement = fleet_statement(push->fleet, sql, "insert", &(struct blanks){.kind = table->kind});
    if (!http_insert(push->fleet->http, statement, &table->rows, &push->pushed->bytes, &push->store->error)) {
        push->store->failed = true;
        fleet_blame_shards(push->fleet, &push->store->error);
    }
    table->rows.size = 0;
    free(statement);
}

static void checkpoint(struct push *push)
{
    VECTOR_EACH (table, &push->tables)
        send_table(push, table);
    push->rows_at_checkpoint = push->pushed->rows;
}

static void queue_row(struct push *push, struct pending *table, const struct cell *row, size_t width)
{
    if (!binary_write(&table->rows, table->kind, row, width))
        store_fail_row(push->store, table->kind->table);
}

static void queue_table(struct push *push, struct arguments arguments)
{
    struct pending *table = pending_for(push, arguments.kind);

    for (struct query rows = store_query(push->store, outgoing_sql, "rows", arguments); query_next(&rows);) {
        queue_row(push, table, rows.row, rows.width);
        push->pushed->rows += table->kind != &fleet_sensor_rows;
        if (table->rows.size >= INSERT_SIZE)
            send_table(push, table);
    }
}

static void queue_sensor(struct push *push, int64_t revision)
{
    char host[256] = "";

    gethostname(host, sizeof host - 1);
    queue_table(push, ARGUMENTS_FOR(&fleet_sensor_rows, cell_number(revision), cell_text(host)));
}

static bool take_remote_bucket(void *context, const struct cell *row)
{
    struct push *push = context;

    return decode_plain_row(&remote_buckets, row, VECTOR_ADD(&push->remote));
}

static void ask_server(struct push *push)
{
    struct store *store = push->store;
    struct blanks blanks = {.kind = &remote_buckets};
    struct row_sink sink = {&remote_buckets, take_remote_bucket, push};

    store_numbers(store, outgoing_sql, "identity", NO_ARGUMENTS, INTO(&push->sensor, &push->revision, &blanks.since));
    blanks.sensor = push->sensor;
    store->failed =
        store->failed ||
        !fleet_numbers(push->fleet, sql, "sensor_revision", &blanks, INTO(&push->remote_revision), &store->error) ||
        !fleet_run(push->fleet, sql, "buckets", &blanks, &sink, &store->error);
}

static bool server_has(const struct push *push, const struct fleet_bucket *bucket)
{
    VECTOR_EACH (remote, &push->remote)
        if (remote->id == bucket->id && remote->start == bucket->start)
            return remote->revision >= bucket->revision;
    return false;
}

static void queue_bucket_row(struct push *push, const struct fleet_bucket *bucket)
{
    struct arguments scope = ARGUMENTS(BUCKET_CELLS(push, bucket));
    struct cell row[MAX_CELLS];
    size_t count = encode_row(&(struct encoder){0}, &fleet_bucket_rows, bucket, row + scope.count);

    memcpy(row, scope.at, scope.count * sizeof *row);
    queue_row(push, pending_for(push, &fleet_bucket_rows), row, scope.count + count);
}

static void retire_replaced(struct push *push, const struct fleet_bucket *bucket)
{
    VECTOR_EACH (remote, &push->remote) {
        char word[32];

        snprintf(word, sizeof word, " %" PRId64 " ", remote->id);
        if (remote->live && remote->start / DAY == bucket->start / DAY && strstr(bucket->replaces, word))
            queue_bucket_row(push, &(struct fleet_bucket){remote->start, remote->id, push->revision, .live = 0});
    }
}

static void queue_bucket(struct push *push, const struct fleet_bucket *bucket)
{
    FACT_KINDS_EACH (kind)
        if (kind->scope == SCOPE_BUCKETED)
            queue_table(push, ARGUMENTS_FOR(kind, BUCKET_CELLS(push, bucket)));
    queue_bucket_row(push, bucket);
    retire_replaced(push, bucket);
    push->pushed->buckets++;
    if (push->pushed->rows - push->rows_at_checkpoint >= CHECKPOINT_ROWS)
        checkpoint(push);
}

static void send_missing(struct push *push)
{
    /* A report may come upon the buckets of a first push that was cut off, and must know whose they are. */
    if (!push->remote_revision) {
        queue_sensor(push, 0);
        checkpoint(push);
    }

    struct query buckets = store_query(push->store, outgoing_sql, "buckets", NO_ARGUMENTS_FOR(&local_buckets));
    for (struct fleet_bucket bucket; query_next_into(&buckets, &bucket);)
        if (!server_has(push, &bucket))
            queue_bucket(push, &bucket);
    FACT_KINDS_EACH (kind)
        if (kind->scope == SCOPE_REVISED)
            queue_table(push, ARGUMENTS_FOR(kind, cell_number(push->sensor), cell_number(push->remote_revision)));
    queue_sensor(push, push->revision);
    checkpoint(push);
}

static bool mark_pushed(struct store *store, int64_t revision, struct error *error)
{
    if (!store_begin(store, error))
        return false;
    store_run(store, outgoing_sql, "mark_pushed", ARGUMENTS(cell_number(revision)));
    return store_commit(store, error);
}

bool fleet_push(struct fleet *fleet, struct store *store, struct fleet_pushed *pushed, struct error *error)
{
    struct push push = {.fleet = fleet, .store = store, .pushed = pushed};

    /* From the first attempt on, retention warns of what was never pushed. */
    if (!mark_pushed(store, 0, error) || !fleet_set_up(fleet, error))
        return false;
    FACT_KINDS_EACH (kind)
        VECTOR_ADD(&push.tables)->kind = kind;
    VECTOR_ADD(&push.tables)->kind = &fleet_bucket_rows;
    VECTOR_ADD(&push.tables)->kind = &fleet_sensor_rows;
    store_open_snapshot(store);
    ask_server(&push);
    send_missing(&push);
    VECTOR_FREE(&push.remote);
    VECTOR_EACH (table, &push.tables)
        free(table->rows.at);
    VECTOR_FREE(&push.tables);
    return store_close_snapshot(store, error) && mark_pushed(store, push.revision, error);
}
