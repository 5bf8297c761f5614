/*
 * The fleet store says what it has, and a push sends the rest, so the two never need to agree on a state. Three rules
 * make it safe to cut off at any point:
 *
 * - A row sent again replaces itself.
 * - A bucket's row in the table `bucket` goes after all its other rows, and until it first arrives they do not count.
 * - A day that was rolled up takes over from its hours in one insert into that table.
 */
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "storage/clickhouse/server.h"
#include "storage/sqlite/connection.h"

enum { INSERT_SIZE = 16 << 20, CHECKPOINT_ROWS = 250000 };

static const char sql[] = {
#include "storage/clickhouse/push.sql.inc"
};

static const char outgoing_sql[] = {
#include "storage/sqlite/outgoing.sql.inc"
};

/* In the order in which they are sent. */
enum table { CHAIN, CLIENT, PROFILE, UPSTREAM, COUNTER, PRECEDENT, PROBE, ALG, BUCKET, SENSOR, TABLES };

static const struct {
    const char *name, *layout;
} tables[TABLES] = {
    {"chain", "nnnnttnnnbnnnm"},  {"client", "nnnnttnnnnnn"},
    {"profile", "nnnntttnnnnnn"}, {"upstream", "nnnnttnnnnnnn"},
    {"counter", "nnnnntnnn"},     {"precedent", "nnttnnnbn"},
    {"probe", "nntnnnnt"},        {"alg", "nnttttnnn"},
    {"bucket", "nnnnnnn"},        {"sensor", "nntt"},
};

/* The cells of a row of `bucket`. SQLite's has the last as well. */
enum {
    BUCKET_START,
    BUCKET_SENSOR,
    BUCKET_ID,
    BUCKET_REVISION,
    BUCKET_FIRST,
    BUCKET_LAST,
    BUCKET_LIVE,
    BUCKET_REPLACES
};

struct remote_bucket {
    int64_t start, id, revision, live;
};

/* A failure of the server is kept in the store too, so that either kind stops everything after it. */
struct push {
    struct fleet *fleet;
    struct store *store;
    struct fleet_pushed *pushed;
    int64_t sensor, revision, remote_revision;
    VECTOR(struct remote_bucket) remote;
    struct buffer pending[TABLES];
    uint64_t rows_at_checkpoint;
};

static void send_table(struct push *push, enum table table)
{
    if (push->store->failed || !push->pending[table].size)
        return;

    char *statement = fleet_statement(push->fleet, sql, "insert", &(struct blanks){.table = tables[table].name});
    push->store->failed =
        !http_insert(push->fleet->http, statement, &push->pending[table], &push->pushed->bytes, &push->store->error);
    push->pending[table].size = 0;
    free(statement);
}

static void checkpoint(struct push *push)
{
    for (enum table table = 0; table < TABLES; table++)
        send_table(push, table);
    push->rows_at_checkpoint = push->pushed->rows;
}

static void queue_row(struct push *push, enum table table, const struct cell *row)
{
    if (!binary_write(&push->pending[table], tables[table].layout, row))
        store_fail_row(push->store, tables[table].name);
}

static void queue_table(struct push *push, enum table table, struct arguments arguments)
{
    for (struct query rows = store_query(push->store, outgoing_sql, tables[table].name, arguments);
         query_next(&rows);) {
        queue_row(push, table, rows.row);
        push->pushed->rows += table != SENSOR;
        if (push->pending[table].size >= INSERT_SIZE)
            send_table(push, table);
    }
}

static void queue_sensor(struct push *push, int64_t revision)
{
    char host[256] = "";

    gethostname(host, sizeof host - 1);
    queue_table(push, SENSOR, ARGUMENTS(cell_number(revision), cell_text(host)));
}

static bool take_remote_bucket(void *context, const struct cell *row)
{
    struct push *push = context;

    *VECTOR_ADD(&push->remote) = (struct remote_bucket){row[0].number, row[1].number, row[2].number, row[3].number};
    return true;
}

static void ask_server(struct push *push)
{
    struct store *store = push->store;
    int64_t identity[3];

    store_numbers(store, outgoing_sql, "identity", NO_ARGUMENTS, identity, COUNT_OF(identity));
    push->sensor = identity[0];
    push->revision = identity[1];

    struct blanks blanks = {.sensor = push->sensor, .since = identity[2]};
    struct row_sink sink = {"nnnn", take_remote_bucket, push};
    store->failed =
        store->failed ||
        !fleet_numbers(push->fleet, sql, "sensor_revision", &blanks, "n", &push->remote_revision, &store->error) ||
        !fleet_run(push->fleet, sql, "buckets", &blanks, &sink, &store->error);
}

static bool server_has(const struct push *push, const struct cell *bucket)
{
    VECTOR_EACH (remote, &push->remote)
        if (remote->id == bucket[BUCKET_ID].number && remote->start == bucket[BUCKET_START].number)
            return remote->revision >= bucket[BUCKET_REVISION].number;
    return false;
}

static void retire_replaced(struct push *push, const struct cell *bucket)
{
    VECTOR_EACH (remote, &push->remote) {
        struct cell row[] = {cell_number(remote->start),
                             bucket[BUCKET_SENSOR],
                             cell_number(remote->id),
                             cell_number(push->revision),
                             cell_number(0),
                             cell_number(0),
                             cell_number(0)};
        char word[32];

        snprintf(word, sizeof word, " %" PRId64 " ", remote->id);
        if (remote->live && remote->start / DAY == bucket[BUCKET_START].number / DAY &&
            strstr(bucket[BUCKET_REPLACES].data, word))
            queue_row(push, BUCKET, row);
    }
}

static void queue_bucket(struct push *push, const struct cell *bucket)
{
    for (enum table table = CHAIN; table <= COUNTER; table++)
        queue_table(push, table, (struct arguments){bucket, BUCKET_REVISION + 1});
    queue_row(push, BUCKET, bucket);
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
    for (struct query buckets = store_query(push->store, outgoing_sql, "bucket", NO_ARGUMENTS); query_next(&buckets);) {
        if (!row_fits(buckets.row, "nnnnnnnt"))
            store_fail_row(push->store, "bucket");
        else if (!server_has(push, buckets.row))
            queue_bucket(push, buckets.row);
    }
    for (enum table table = PRECEDENT; table <= ALG; table++)
        queue_table(push, table, ARGUMENTS(cell_number(push->sensor), cell_number(push->remote_revision)));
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
    store_open_snapshot(store);
    ask_server(&push);
    send_missing(&push);
    VECTOR_FREE(&push.remote);
    for (enum table table = 0; table < TABLES; table++)
        free(push.pending[table].at);
    return store_close_snapshot(store, error) && mark_pushed(store, push.revision, error);
}
