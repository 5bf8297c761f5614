#include "storage/sqlite/write.h"

#include "storage/rows/encode.h"
#include "storage/rows/lineup.h"

static const char sql[] = {
#include "storage/sqlite/write.sql.inc"
};

struct bucket {
    int64_t start, id;
    struct seen extent;
};

struct writer {
    struct store *store;
    struct encoder encoder;
    struct interner starts;
    VECTOR(struct bucket) buckets; /* beside `starts` */
    uint32_t latest;               /* most rows lie in the bucket of the row before */
};

bool store_begin(struct store *store, struct error *error)
{
    store_run(store, sql, "begin", ARGUMENTS(cell_number(clock_wall())));
    if (store->failed)
        store_rollback(store);
    return store_finish(store, error);
}

bool store_commit(struct store *store, struct error *error)
{
    int failure = store->syncer ? syncer_await(store->syncer) : 0;

    if (failure)
        store_fail(store, "cannot read or write the database: %s", strerror(failure));
    store_require_transaction(store);
    store_run(store, sql, "commit", NO_ARGUMENTS);
    if (!store->failed)
        store_enter_wal(store);
    return store_finish(store, error);
}

void store_write_behind(struct store *store)
{
    if (!store->syncer)
        store->syncer = syncer_open(store->path);
}

void store_rollback(struct store *store)
{
    if (store->sqlite && !sqlite3_get_autocommit(store->sqlite))
        sqlite3_exec(store->sqlite, "ROLLBACK", NULL, NULL, NULL);
}

void store_merge_rows(struct store *store, const char *statement, feed_fn *next, void *context)
{
    store_feed(store, sql, statement, next, context);
}

static struct bucket *bucket_at(struct writer *writer, int64_t time)
{
    int64_t start = MIN_OF(MAX_OF(time, 0), LAST_TIME) / BUCKET_SPAN * BUCKET_SPAN;

    if (!writer->buckets.count || writer->buckets.at[writer->latest].start != start) {
        writer->latest = interner_add(&writer->starts, &start, sizeof start);
        if (writer->latest == writer->buckets.count)
            VECTOR_ADD(&writer->buckets)->start = start;
    }
    return &writer->buckets.at[writer->latest];
}

static void widen_bucket(struct writer *writer, int64_t time, struct seen seen)
{
    seen.count = 1;
    seen_merge(&bucket_at(writer, time)->extent, &seen);
}

static void add_buckets(struct writer *writer, const struct facts *facts)
{
    VECTOR_EACH (row, &facts->chains)
        widen_bucket(writer, row->bucket, row->lookups);
    VECTOR_EACH (row, &facts->clients)
        widen_bucket(writer, row->bucket, row->lookups);
    VECTOR_EACH (row, &facts->profiles)
        widen_bucket(writer, row->bucket, row->lookups);
    VECTOR_EACH (row, &facts->upstream)
        widen_bucket(writer, row->bucket, row->seen);
    VECTOR_EACH (row, &facts->counters)
        widen_bucket(writer, row->minute, counter_seen(row));

    VECTOR_EACH (bucket, &writer->buckets) {
        struct cell extent[3], start = cell_number(bucket->start), span = cell_number(BUCKET_SPAN);

        encode_seen(extent, &bucket->extent);
        store_run(writer->store, sql, "touch_bucket", ARGUMENTS(start, span, extent[1], extent[2]));
        bucket->id = store_number(writer->store, sql, "find_bucket", ARGUMENTS(start, span));
    }
}

/* Gives the stored number of each shape that a chain uses. */
static int64_t *add_shapes(struct store *store, const struct facts *facts)
{
    struct seen *uses = memory_alloc(facts->shapes.count, sizeof *uses);
    int64_t *ids = memory_alloc(facts->shapes.count, sizeof *ids);
    char text[SHAPE_MAX_TEXT];

    VECTOR_EACH (chain, &facts->chains)
        seen_merge(&uses[chain->shape], &(struct seen){1, 0, chain->lookups.last});
    for (uint32_t i = 0; i < facts->shapes.count; i++) {
        if (!uses[i].count)
            continue;
        shape_format(text, facts_shape(facts, i));
        store_run(store, sql, "touch_shape", ARGUMENTS(cell_text(text), cell_number(uses[i].last)));
        ids[i] = store_number(store, sql, "find_shape", ARGUMENTS(cell_text(text)));
    }
    free(uses);
    return ids;
}

void store_merge_batch(struct store *store, const char *statement, struct batch *batch)
{
    if (batch->rows.count) {
        batch_sort(batch);
        store_merge_rows(store, statement, batch_next, batch);
    }
    batch_clear(batch);
}

struct bucket_table {
    const char *statement, *layout;
    encode_fn *encode;
    const void *rows; /* each starts with the time of its bucket */
    size_t count, size;
};

#define BUCKET_TABLE(statement, layout, encode, table)                                                                 \
    {                                                                                                                  \
        statement, "n" layout, encode, (table).at, (table).count, sizeof *(table).at                                   \
    }

static void add_table(struct writer *writer, const struct bucket_table *table)
{
    struct batch batch = {.layout = table->layout};
    struct cell row[MAX_CELLS];

    for (size_t i = 0; i < table->count && !writer->store->failed; i++) {
        const int64_t *time = (const void *)((const char *)table->rows + i * table->size);

        row[0] = cell_number(bucket_at(writer, *time)->id);
        table->encode(&writer->encoder, i, row + 1);
        batch_add(&batch, row);
        if (batch_is_full(&batch))
            store_merge_batch(writer->store, table->statement, &batch);
    }
    store_merge_batch(writer->store, table->statement, &batch);
}

struct chain_feed {
    struct writer *writer;
    struct chain_lineup lineup;
    struct chain_lineup *precedents; /* unless NULL, it gathers those */
};

static bool next_chain(void *context, struct cell *row)
{
    struct chain_feed *feed = context;
    const struct chain_fact *chain = chain_lineup_next(&feed->lineup);

    if (!chain)
        return false;
    row[0] = cell_number(bucket_at(feed->writer, chain->bucket)->id);
    encode_chain(&feed->writer->encoder, chain, row + 1);
    if (feed->precedents && shape_is_precedent(facts_shape(feed->lineup.facts, chain->shape)))
        chain_lineup_add(feed->precedents, chain);
    return true;
}

static void merge_chains(struct chain_feed *feed, const char *statement)
{
    if (feed->lineup.chains.count)
        store_merge_rows(feed->writer->store, statement, next_chain, feed);
    chain_lineup_free(&feed->lineup);
}

static void add_chains(struct writer *writer, const struct facts *facts)
{
    struct chain_feed precedents = {writer, {.facts = facts}, NULL};
    struct chain_feed all = {writer, {.facts = facts}, &precedents.lineup};

    chain_lineup_fill(&all.lineup, writer->encoder.shape_ids);
    merge_chains(&all, "add_chain");
    merge_chains(&precedents, "add_precedent");
}

static void add_each(struct writer *writer, const char *statement, encode_fn *encode, size_t count)
{
    struct cell row[MAX_CELLS] = {0};

    for (size_t i = 0; i < count; i++) {
        encode(&writer->encoder, i, row);
        store_run(writer->store, sql, statement, (struct arguments){row, COUNT_OF(row)});
    }
}

bool store_add(struct store *store, const struct facts *facts, struct error *error)
{
    const struct bucket_table tables[] = {
        BUCKET_TABLE("add_client", CLIENT_LAYOUT, encode_client, facts->clients),
        BUCKET_TABLE("add_profile", PROFILE_LAYOUT, encode_profile, facts->profiles),
        BUCKET_TABLE("add_upstream", UPSTREAM_LAYOUT, encode_upstream, facts->upstream),
        BUCKET_TABLE("add_counter", COUNTER_LAYOUT, encode_counter, facts->counters),
    };

    store_require_transaction(store);

    int64_t *shape_ids = add_shapes(store, facts);
    struct writer writer = {.store = store, .encoder = {.facts = facts, .shape_ids = shape_ids}};
    add_buckets(&writer, facts);
    add_chains(&writer, facts);
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        add_table(&writer, &tables[i]);
    add_each(&writer, "add_probe", encode_probe, facts->probes.count);
    add_each(&writer, "add_alg", encode_alg, facts->algs.count);

    free(shape_ids);
    interner_free(&writer.starts);
    VECTOR_FREE(&writer.buckets);
    return store_finish(store, error);
}

struct metrics_feed {
    next_name_fn *next;
    void *context;
};

static bool next_metric(void *context, struct cell *row)
{
    const struct metrics_feed *feed = context;
    struct report_name name;

    if (!feed->next(feed->context, &name))
        return false;
    *row++ = cell_text(name.name);
    *row++ = cell_unsigned(name.lookups);
    *row++ = cell_unsigned(name.clients);
    *row++ = cell_real(name.importance);
    *row++ = cell_real(name.probability);
    *row++ = cell_real(name.risk);
    *row = cell_number(name.unverified);
    return true;
}

bool store_put_metrics(struct store *store, next_name_fn *next, void *context, struct error *error)
{
    store_require_transaction(store);
    store_run(store, sql, "clear_metrics", NO_ARGUMENTS);
    store_feed(store, sql, "add_metrics", next_metric, &(struct metrics_feed){next, context});
    return store_finish(store, error);
}
