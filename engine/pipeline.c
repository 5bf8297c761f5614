#include "engine/pipeline.h"

#include "analysis/counter.h"
#include "analysis/traffic/analyzer.h"
#include "engine/feed.h"

enum { DEFAULT_MEMORY = 512 << 20, LEAST_MEMORY = 64 << 20, FILE_BATCHES = 8, MOST_BATCHES = 64 };

#define DEFAULT_PATIENCE (30 * SECOND)

struct pipeline {
    struct decoder_options decoder;
    uint64_t threads, memory;
    bool anonymize;
    struct pseudonym_key key;

    struct batcher *batcher;
    struct feed *feed;
    struct analyzer *analyzer;
    struct pipeline_progress progress;
};

const struct flag pipeline_flags[] = {
    {"port", "N", "a port that carries DNS (default 53); may repeat", 0},
    {"threads", "N", "split the analysis among N threads, 1 to 8 (default 1); the results are the same", 0},
    {"memory", "SIZE", "the memory budget (default 512M, at least 64M); the long tail of names gives way to it", 0},
    {"anonymize", "KEYFILE", "store keyed, prefix-preserving pseudonyms in place of client addresses", 0},
    {0},
};

static bool read_ports(struct decoder_options *decoder, const struct settings *settings, struct error *error)
{
    size_t count = 0;

    SETTINGS_EACH (setting, settings, "port") {
        uint64_t port;

        if (!setting_number(setting, 1, UINT16_MAX, &port, error))
            return false;
        if (count == DECODER_MAX_PORTS) {
            error_usage(error, "at most %d ports can be given", DECODER_MAX_PORTS);
            return setting_blame(setting, error);
        }
        decoder->ports[count++] = (uint16_t)port;
    }
    return true;
}

static bool read_flags(struct pipeline *pipeline, const struct settings *settings, struct error *error)
{
    const char *key = settings_text(settings, "anonymize", NULL);

    if (!read_ports(&pipeline->decoder, settings, error) ||
        !settings_number(settings, "threads", 1, 1024, &pipeline->threads, error) ||
        !settings_size(settings, "memory", &pipeline->memory, error))
        return false;
    if (pipeline->memory < LEAST_MEMORY) {
        error_usage(error, "the budget must be at least %dM", LEAST_MEMORY >> 20);
        return setting_blame(settings_last(settings, "memory"), error);
    }
    pipeline->anonymize = key;
    return !key || pseudonym_key_read(&pipeline->key, key, error);
}

struct pipeline *pipeline_create(const struct settings *settings, struct error *error)
{
    struct pipeline *pipeline = memory_alloc(1, sizeof *pipeline);

    pipeline->threads = 1;
    pipeline->memory = DEFAULT_MEMORY;
    if (read_flags(pipeline, settings, error))
        return pipeline;
    free(pipeline);
    return NULL;
}

const struct decoder_options *pipeline_decoder_options(const struct pipeline *pipeline)
{
    return &pipeline->decoder;
}

void pipeline_start(struct pipeline *pipeline, const struct pipeline_options *options)
{
    /* To ride out bursts, the queue gets up to a tenth of the memory. A file's is short, and so stays in the cache. */
    size_t batches = MIN_OF(pipeline->memory / 10 / sizeof(struct batch), MOST_BATCHES);

    pipeline->batcher = batcher_create(options->site, options->on_response);
    pipeline->analyzer = analyzer_create(&(struct analyzer_options){
        .batcher = pipeline->batcher,
        .profiles = options->profiles,
        .key = pipeline->anonymize ? &pipeline->key : NULL,
        .threads = MIN_OF(pipeline->threads, SHARDS),
        .memory = pipeline->memory,
        .patience = options->patience ? MIN_OF(options->patience, DEFAULT_PATIENCE) : DEFAULT_PATIENCE,
        .on_lookup = options->on_lookup,
        .on_response = options->on_response,
        .context = options->context,
    });
    pipeline->feed = feed_start(&(struct feed_options){
        .source = options->source,
        .decoder = pipeline->decoder,
        .batches = options->source->live ? batches : MIN_OF(batches, FILE_BATCHES),
        .heap = options->source->live ? 0 : MIN_OF(pipeline->memory, DEFAULT_MEMORY) / 6,
        .workers = options->source->live ? NULL : analyzer_workers(pipeline->analyzer),
        .batcher = pipeline->batcher,
    });
}

void pipeline_destroy(struct pipeline *pipeline)
{
    if (!pipeline)
        return;
    if (pipeline->feed) {
        feed_destroy(pipeline->feed);
        analyzer_destroy(pipeline->analyzer);
        batcher_destroy(pipeline->batcher);
    }
    free(pipeline);
}

static void analyse(struct pipeline *pipeline, const struct batch *batch)
{
    struct analyzer *analyzer = pipeline->analyzer;
    struct pipeline_progress *progress = &pipeline->progress;

    analyzer_add(analyzer, &batch->events, batch->first, batch->last);
    analyzer_count(analyzer, COUNTER_PACKETS, batch->packets);
    analyzer_count(analyzer, COUNTER_OBSERVED, (uint64_t)MAX_OF(batch->observed, 0));
    analyzer_count(analyzer, COUNTER_LOST "kernel", batch->kernel_drops);
    analyzer_count(analyzer, COUNTER_LOST "interface", batch->interface_drops);
    analyzer_count(analyzer, COUNTER_LOST "queue", batch->queue_drops);
    VECTOR_EACH (count, &batch->counts)
        analyzer_count(analyzer, count->counter, count->count);

    progress->packets += batch->packets;
    progress->lost += batch->kernel_drops + batch->interface_drops + batch->queue_drops;
    progress->bytes_read = batch->bytes_read;
    progress->bytes_total = batch->bytes_total;
    progress->first = progress->first ? progress->first : batch->first;
    progress->now = batch->last;
}

enum pipeline_status pipeline_step(struct pipeline *pipeline, struct error *error)
{
    const struct batch *batch = feed_next(pipeline->feed);

    if (batch->first)
        analyse(pipeline, batch);
    if (!batch->final)
        return PIPELINE_MORE;
    analyzer_finish(pipeline->analyzer);
    return feed_result(pipeline->feed, error) ? PIPELINE_END : PIPELINE_ERROR;
}

void pipeline_stop(struct pipeline *pipeline)
{
    feed_stop(pipeline->feed);
}

bool pipeline_is_full(const struct pipeline *pipeline)
{
    return analyzer_is_full(pipeline->analyzer);
}

void pipeline_take(struct pipeline *pipeline, struct facts *out)
{
    analyzer_take(pipeline->analyzer, out);
}

void pipeline_set_site(struct pipeline *pipeline, const struct site *site)
{
    batcher_set_site(pipeline->batcher, site);
}

struct pipeline_progress pipeline_progress(const struct pipeline *pipeline)
{
    struct pipeline_progress progress = pipeline->progress;
    struct analyzer_totals totals = analyzer_totals(pipeline->analyzer);

    progress.queries = totals.queries;
    progress.responses = totals.responses;
    progress.lookups = totals.lookups;
    return progress;
}
