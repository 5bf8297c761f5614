/*
 * The one path from packets to facts, live or replayed. A capture thread reads and decodes, and hands batches over a
 * bounded queue to the caller's thread, which analyses them in pipeline_step().
 */
#pragma once

#include "analysis/facts.h"
#include "analysis/traffic/lookup.h"
#include "capture/source.h"
#include "cli/command.h"
#include "decode/decoder.h"

struct pipeline_options {
    struct source *source; /* stays the caller's, who must leave it alone until the pipeline has ended */
    const struct site *site;
    const struct facts *profiles; /* from an earlier run, or NULL; read only during pipeline_start() */
    int64_t patience;        /* how long a lookup may wait for its client's profile to be learned; 0: the default */
    lookup_fn *on_lookup;    /* or NULL; called in pipeline_step() */
    message_fn *on_response; /* or NULL; likewise, for each response to a client, with its wire form */
    void *context;
};

enum pipeline_status { PIPELINE_MORE, PIPELINE_END, PIPELINE_ERROR };

/* Totals up to the last step. */
struct pipeline_progress {
    uint64_t packets, queries, responses, lookups, lost;
    uint64_t bytes_read, bytes_total;
    int64_t first, now; /* packet time */
};

/* --port, --threads, --memory and --anonymize. */
extern const struct flag pipeline_flags[];

/* Reads pipeline_flags from `settings`, with the files that they name, but reads no packet yet. */
struct pipeline *pipeline_create(const struct settings *settings, struct error *error);
const struct decoder_options *pipeline_decoder_options(const struct pipeline *pipeline);
void pipeline_start(struct pipeline *pipeline, const struct pipeline_options *options);
void pipeline_destroy(struct pipeline *pipeline);

/* Analyses one batch; with a live source there is one at least every fifth of a second. The end closes all lookups. */
enum pipeline_status pipeline_step(struct pipeline *pipeline, struct error *error);
/* Makes the source end here. Go on stepping to the end. */
void pipeline_stop(struct pipeline *pipeline);

/* Whether the facts so far have reached their share of --memory. They never pass it: the long tail is folded. */
bool pipeline_is_full(const struct pipeline *pipeline);
/* Moves the facts so far into `out`, which the caller then owns. */
void pipeline_take(struct pipeline *pipeline, struct facts *out);
/* The old site may be destroyed on return. */
void pipeline_set_site(struct pipeline *pipeline, const struct site *site);
struct pipeline_progress pipeline_progress(const struct pipeline *pipeline);
