#include "analysis/traffic/analyzer.h"

#include <stdio.h>

#include "analysis/counter.h"
#include "analysis/traffic/sides.h"
#include "analysis/traffic/tally.h"
#include "analysis/traffic/tracker.h"
#include "base/crew.h"

enum { COUNTED_TYPES = 260, RCODES = 16 };

struct shard {
    struct tracker *tracker;
    VECTOR(const struct message *) messages;
    /* The lookups of the current round, each a struct lookup up to its last step, and then its names. */
    struct {
        char *at;
        size_t size, capacity;
    } output;
};

struct message_counts {
    uint64_t duplicates, probes;
    uint64_t client[2], upstream[2]; /* queries, responses */
    uint64_t types[COUNTED_TYPES];   /* 0 stands for the higher ones */
    uint64_t rcodes[RCODES];
};

struct analyzer {
    struct analyzer_options options;
    struct shard shards[ANALYZER_SHARDS];
    VECTOR(const struct lookup *) lookups; /* of the current round */
    struct crew *crew;
    struct tally *tally;
    struct sides sides;
    struct seen stretch;
    int64_t now;
    struct analyzer_totals totals;
};

static size_t head_size(const struct lookup *lookup)
{
    return offsetof(struct lookup, shape.steps) + lookup->shape.count * sizeof(struct step);
}

/* On a worker's thread. */
static void keep_lookup(void *context, const struct lookup *lookup)
{
    struct shard *shard = context;
    size_t most = sizeof *lookup + (MAX_CANDIDATES + 1) * NAME_MAX_SIZE + sizeof(void *);

    if (shard->output.capacity - shard->output.size < most) {
        shard->output.capacity = 2 * shard->output.capacity + most;
        shard->output.at = memory_resize(shard->output.at, shard->output.capacity, 1);
    }

    char *end = mempcpy(shard->output.at + shard->output.size, lookup, head_size(lookup));
    end = mempcpy(end, lookup->name.wire, lookup->name.size);
    for (const struct step *step = lookup->shape.steps; step < lookup->shape.steps + lookup->shape.count; step++)
        end = mempcpy(end, step->suffix.wire, step->suffix.size);
    shard->output.size = ((size_t)(end - shard->output.at) + sizeof(void *) - 1) & ~(sizeof(void *) - 1);
}

/* Lists the lookups that a shard has kept, which last until its next round. */
static void collect_output(struct analyzer *analyzer, struct shard *shard)
{
    for (size_t at = 0; at < shard->output.size; at = (at + sizeof(void *) - 1) & ~(sizeof(void *) - 1)) {
        struct lookup *lookup = (struct lookup *)(shard->output.at + at);

        at += head_size(lookup);
        lookup->name.wire = (uint8_t *)shard->output.at + at;
        at += lookup->name.size;
        for (struct step *step = lookup->shape.steps; step < lookup->shape.steps + lookup->shape.count; step++) {
            step->suffix.wire = (uint8_t *)shard->output.at + at;
            at += step->suffix.size;
        }
        *VECTOR_ADD(&analyzer->lookups) = lookup;
        if (analyzer->options.on_lookup)
            analyzer->options.on_lookup(analyzer->options.context, lookup);
    }
    shard->output.size = 0;
}

static struct shard *shard_of(struct analyzer *analyzer, const struct address *client)
{
    return &analyzer->shards[(uint64_t)address_mix(client) * ANALYZER_SHARDS >> 32];
}

static void seed_profiles(struct analyzer *analyzer, const struct facts *facts)
{
    VECTOR_EACH (row, &facts->profiles) {
        struct address client = row->address;
        struct arena arena = {0};
        struct profile profile;

        if (analyzer->options.key)
            client = pseudonym_reverse(analyzer->options.key, &client);
        if (facts_profile(facts, row, &profile, &arena))
            tracker_seed(shard_of(analyzer, &client)->tracker, &client, &profile, row->lookups.last);
        arena_free(&arena);
    }
}

/* Of the memory, 30% is for the facts, and as much again for those being written; the rest is shared out here. */
struct analyzer *analyzer_create(const struct analyzer_options *options)
{
    struct analyzer *analyzer = memory_alloc(1, sizeof *analyzer);
    size_t percent = options->memory / 100;
    struct tracker_limits limits = {14 * percent / ANALYZER_SHARDS, 8 * percent / ANALYZER_SHARDS, options->patience};

    analyzer->options = *options;
    analyzer->tally = tally_create(30 * percent, options->key);
    analyzer->crew = crew_create(options->threads);
    for (struct shard *shard = analyzer->shards; shard < analyzer->shards + ANALYZER_SHARDS; shard++)
        shard->tracker = tracker_create(&limits, keep_lookup, shard);
    if (options->profiles)
        seed_profiles(analyzer, options->profiles);
    return analyzer;
}

void analyzer_destroy(struct analyzer *analyzer)
{
    crew_destroy(analyzer->crew);
    for (struct shard *shard = analyzer->shards; shard < analyzer->shards + ANALYZER_SHARDS; shard++) {
        tracker_destroy(shard->tracker);
        VECTOR_FREE(&shard->messages);
        free(shard->output.at);
    }
    VECTOR_FREE(&analyzer->lookups);
    tally_destroy(analyzer->tally);
    free(analyzer);
}

void analyzer_count(struct analyzer *analyzer, const char *counter, uint64_t count)
{
    tally_count(analyzer->tally, counter, &(struct seen){count, analyzer->stretch.first, analyzer->stretch.last});
}

static void count_family(struct analyzer *analyzer, const char *family, const uint64_t *counts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char name[32];

        if (counts[i]) {
            snprintf(name, sizeof name, "%s%zu", family, i);
            analyzer_count(analyzer, name, counts[i]);
        }
    }
}

/* Updates, transfers and the like are messages, but no part of a lookup. */
static bool asks_for_a_name(const struct message *message)
{
    return (message->marks & (MESSAGE_QUESTION | MESSAGE_OTHER_CLASS)) == MESSAGE_QUESTION &&
           !(message->flags & FLAG_OPCODE) && message->qname.size &&
           (message->qtype < TYPE_TKEY || message->qtype > TYPE_AXFR);
}

static void route_client(struct analyzer *analyzer, const struct message *message, struct message_counts *counts)
{
    bool response = message->flags & FLAG_RESPONSE;

    counts->client[response]++;
    if (response)
        counts->rcodes[message->flags & FLAG_RCODE]++;
    else if (message->marks & MESSAGE_QUESTION)
        counts->types[message->qtype < COUNTED_TYPES ? message->qtype : 0]++;
    if (!asks_for_a_name(message))
        return;

    struct shard *shard = shard_of(analyzer, message_client(message));
    *VECTOR_ADD(&shard->messages) = message;
    if (response && analyzer->options.on_response)
        analyzer->options.on_response(analyzer->options.context, message);
}

static void route(struct analyzer *analyzer, const struct message *message, struct message_counts *counts)
{
    if (message->marks & MESSAGE_DUPLICATE) {
        counts->duplicates++;
        return;
    }
    switch (sides_classify(&analyzer->sides, analyzer->options.site, message)) {
    case SIDE_CLIENT:
        route_client(analyzer, message, counts);
        break;
    case SIDE_UPSTREAM:
        counts->upstream[(message->flags & FLAG_RESPONSE) != 0]++;
        if (asks_for_a_name(message))
            tally_upstream(analyzer->tally, message);
        break;
    case SIDE_PROBE:
        counts->probes++;
        break;
    }
}

static void count_messages(struct analyzer *analyzer, const struct message_counts *counts)
{
    analyzer_count(analyzer, COUNTER_DUPLICATES, counts->duplicates);
    analyzer_count(analyzer, COUNTER_PROBE_MESSAGES, counts->probes);
    analyzer_count(analyzer, COUNTER_QUERIES, counts->client[0]);
    analyzer_count(analyzer, COUNTER_RESPONSES, counts->client[1]);
    analyzer_count(analyzer, COUNTER_UPSTREAM_QUERIES, counts->upstream[0]);
    analyzer_count(analyzer, COUNTER_UPSTREAM_RESPONSES, counts->upstream[1]);
    count_family(analyzer, COUNTER_TYPE, counts->types, COUNTED_TYPES);
    count_family(analyzer, COUNTER_RCODE, counts->rcodes, RCODES);
    analyzer->totals.queries += counts->client[0];
    analyzer->totals.responses += counts->client[1];
}

static void track_shard(void *context, size_t number)
{
    struct analyzer *analyzer = context;
    struct shard *shard = &analyzer->shards[number];

    tracker_add(shard->tracker, shard->messages.at, shard->messages.count);
    if (!shard->messages.count)
        tracker_advance(shard->tracker, analyzer->now);
    shard->messages.count = 0;
}

static void finish_shard(void *context, size_t number)
{
    tracker_finish(((struct analyzer *)context)->shards[number].tracker);
}

static void run_round(struct analyzer *analyzer, crew_job_fn *job)
{
    struct tracker_counts counts = {0};

    crew_run(analyzer->crew, job, analyzer, ANALYZER_SHARDS);
    for (struct shard *shard = analyzer->shards; shard < analyzer->shards + ANALYZER_SHARDS; shard++) {
        collect_output(analyzer, shard);
        tracker_take_counts(shard->tracker, &counts);
    }
    tally_lookups(analyzer->tally, analyzer->lookups.at, analyzer->lookups.count);
    analyzer->totals.lookups += analyzer->lookups.count;
    analyzer->lookups.count = 0;
    count_family(analyzer, COUNTER_LATENCY, counts.latency, LATENCY_CLASSES);
    analyzer_count(analyzer, COUNTER_UNANSWERED, counts.unanswered);
    analyzer_count(analyzer, COUNTER_UNASKED, counts.unasked);
    analyzer_count(analyzer, COUNTER_EVICTED "lookups", counts.evicted_lookups);
    analyzer_count(analyzer, COUNTER_EVICTED "profiles", counts.evicted_profiles);
    tally_checkpoint(analyzer->tally, analyzer->now);
}

static void take_profile(void *tally, const struct address *client, const struct profile *profile,
                         const struct seen *lookups)
{
    tally_profile(tally, client, profile, lookups);
}

static void tally_profiles(struct analyzer *analyzer)
{
    for (size_t i = 0; i < ANALYZER_SHARDS; i++)
        tracker_report_profiles(analyzer->shards[i].tracker, take_profile, analyzer->tally);
}

void analyzer_add(struct analyzer *analyzer, const struct message *messages, size_t count, int64_t first, int64_t last)
{
    struct message_counts counts = {0};

    if (first / BUCKET_SPAN != analyzer->stretch.first / BUCKET_SPAN)
        tally_profiles(analyzer);
    analyzer->now = last;
    analyzer->stretch = (struct seen){0, first, MIN_OF(MAX_OF(first, last), (first / MINUTE + 1) * MINUTE - 1)};
    for (size_t i = 0; i < count; i++)
        route(analyzer, &messages[i], &counts);
    analyzer_count(analyzer, COUNTER_MESSAGES, count);
    count_messages(analyzer, &counts);
    run_round(analyzer, track_shard);
}

void analyzer_finish(struct analyzer *analyzer)
{
    run_round(analyzer, finish_shard);
}

void analyzer_set_site(struct analyzer *analyzer, const struct site *site)
{
    analyzer->options.site = site;
}

bool analyzer_is_full(const struct analyzer *analyzer)
{
    return tally_is_full(analyzer->tally);
}

void analyzer_take(struct analyzer *analyzer, struct facts *out)
{
    tally_profiles(analyzer);
    tally_take(analyzer->tally, out);
}

struct analyzer_totals analyzer_totals(const struct analyzer *analyzer)
{
    return analyzer->totals;
}
