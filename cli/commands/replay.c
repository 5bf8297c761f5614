/*
 * A replay is one transaction: the facts and the ledger of what was read are committed together or not at all. That is
 * what makes it exactly-once, whenever it is killed.
 */
#include <inttypes.h>
#include <semaphore.h>
#include <signal.h>
#include <unistd.h>

#include "analysis/assess.h"
#include "base/thread.h"
#include "cli/commands/commands.h"
#include "config/site_file.h"
#include "engine/pipeline.h"
#include "engine/recorder.h"
#include "reports/document.h"
#include "reports/phrases.h"

#define QUIET_START SECOND
#define PROGRESS_INTERVAL (250 * MILLISECOND)

struct replay {
    const struct invocation *call;
    struct site *site;
    struct pipeline *pipeline;
    struct recorder *recorder;
    struct store *store;
    struct source *source;
    struct ledger ledger;
    bool had_data;   /* the database had some before */
    int64_t spilled; /* the packet time at which facts were last written to make room, or 0 */
    int64_t progress_due;
    bool progress_shown;

    struct facts facts;
    struct scoring *scoring;
    struct report report;
    sem_t names_scored;
};

/* A signal handler has nowhere else to leave word. */
static volatile sig_atomic_t interrupted;

static void note_interrupt(int number)
{
    (void)number;
    interrupted = 1;
}

/* The first signal ends the replay where it is, and stores it. A second one kills it. */
static void catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};

    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void show_progress(struct replay *replay)
{
    if (clock_monotonic() < replay->progress_due)
        return;

    struct pipeline_progress progress = pipeline_progress(replay->pipeline);
    fputs("\r", stderr);
    if (progress.bytes_total)
        fprintf(stderr, "%3.0f%%  ", 100 * share_of((double)progress.bytes_read, (double)progress.bytes_total));
    fprintf(stderr, "%s, %s, at %s\033[K", phrase_count(progress.packets, "packet").text,
            phrase_count(progress.lookups, "lookup").text, clock_text(progress.now).text);
    replay->progress_due = clock_monotonic() + PROGRESS_INTERVAL;
    replay->progress_shown = true;
}

static bool write_history(struct replay *replay, struct error *error)
{
    struct history history;

    recorder_take_history(replay->recorder, &history);
    bool ok = recorder_put_history(replay->recorder, &history, error);
    history_free(&history);
    return ok;
}

static bool spill(struct replay *replay, struct error *error)
{
    pipeline_take(replay->pipeline, &replay->facts);
    replay->spilled = pipeline_progress(replay->pipeline).now;

    bool ok = store_add(replay->store, &replay->facts, error);
    facts_free(&replay->facts);
    replay->facts = (struct facts){0};
    return ok;
}

/* False if the database failed. If the source did, `*read` is false, and what came before can still be stored. */
static bool read_captures(struct replay *replay, bool *read, struct error *error)
{
    enum pipeline_status status;
    bool ok = true;

    replay->progress_due = isatty(STDERR_FILENO) ? clock_monotonic() + QUIET_START : INT64_MAX;
    while (ok && (status = pipeline_step(replay->pipeline, error)) == PIPELINE_MORE) {
        if (interrupted)
            pipeline_stop(replay->pipeline);
        show_progress(replay);
        ok = (!pipeline_is_full(replay->pipeline) || spill(replay, error)) &&
             (!recorder_is_full(replay->recorder) || write_history(replay, error));
    }
    if (replay->progress_shown)
        fputs("\r\033[K", stderr);
    *read = status != PIPELINE_ERROR;
    return ok;
}

static void *assess_facts(void *argument)
{
    struct replay *replay = argument;

    replay->scoring = scoring_create(&replay->facts, replay->site);
    sem_post(&replay->names_scored);
    scoring_conclude(replay->scoring, &replay->report, true);
    return NULL;
}

/* The facts at hand are all there are, so they can be scored while they are written. */
static bool store_while_scoring(struct replay *replay, struct error *error)
{
    sem_init(&replay->names_scored, 0, 0);
    store_write_behind(replay->store);

    pthread_t scorer = thread_start(assess_facts, replay);
    bool ok = store_add(replay->store, &replay->facts, error);

    while (sem_wait(&replay->names_scored))
        continue; /* a signal came */
    ok = ok && store_put_metrics(replay->store, scoring_next, replay->scoring, error);
    pthread_join(scorer, NULL);
    sem_destroy(&replay->names_scored);
    return ok;
}

/* Scores this replay with the newest day; or, if it did not fit in memory, its last part. */
static bool store_then_score(struct replay *replay, int64_t began, struct error *error)
{
    int64_t first, last;
    bool ok = store_add(replay->store, &replay->facts, error) && store_extent(replay->store, &first, &last, error);

    facts_free(&replay->facts);
    replay->facts = (struct facts){.tickless = true};
    if (!ok)
        return false;

    int64_t since = replay->spilled ? MAX_OF(last - DAY, MIN_OF(replay->spilled, last)) : MIN_OF(last - DAY, began);
    if (!store_load(replay->store, (struct window){MAX_OF(since, 0), INT64_MAX}, &replay->facts, error))
        return false;
    replay->scoring = scoring_create(&replay->facts, replay->site);
    scoring_conclude(replay->scoring, &replay->report, true);
    return store_put_metrics(replay->store, scoring_next, replay->scoring, error);
}

static bool store_all(struct replay *replay, const struct pipeline_progress *progress, struct error *error)
{
    bool alone = !replay->had_data && !replay->spilled;

    if (progress->packets &&
        !(alone ? store_while_scoring(replay, error) : store_then_score(replay, progress->first, error)))
        return false;
    return write_history(replay, error) && store_put_ledger(replay->store, &replay->ledger, error) &&
           recorder_retain(replay->recorder, error) && store_commit(replay->store, error);
}

static void print_summary(const struct replay *replay, const struct pipeline_progress *progress)
{
    const char *db = settings_text(&replay->call->settings, "db", "");

    if (progress->packets)
        printf("Read %s: %s, %s, %s.\n", phrase_count(progress->packets, "packet").text,
               phrase_count(progress->queries, "query").text, phrase_count(progress->responses, "response").text,
               phrase_count(progress->lookups, "lookup").text);
    if (replay->ledger.skipped_packets)
        printf("%sassed over %s that the database already has.\n", progress->packets ? "P" : "Nothing new: p",
               phrase_count(replay->ledger.skipped_packets, "packet").text);
    else if (!progress->packets)
        log_line("warning: there are no packets to read, and so no DNS");
    if (!progress->packets)
        return;
    fflush(stdout);
    VECTOR_EACH (warning, &replay->report.warnings)
        log_line("warning: %s", *warning);
    text_write_verdict(stdout, &replay->report);
    if (isatty(STDOUT_FILENO) && !strpbrk(db, " '\"\\$\033"))
        printf("For the findings: namesake report --db %s\n", db);
}

static bool run_pipeline(struct replay *replay, struct error *error)
{
    struct facts profiles = {0};
    struct error source_error;
    int64_t first, last;
    bool read,
        ok = store_extent(replay->store, &first, &last, error) && store_load_profiles(replay->store, &profiles, error);

    if (ok) {
        replay->had_data = last;
        catch_interrupts();
        pipeline_start(replay->pipeline, &(struct pipeline_options){replay->source, replay->site, &profiles,
                                                                    .on_response = recorder_listener(replay->recorder),
                                                                    .context = replay->recorder});
    }
    facts_free(&profiles);
    if (!ok || !read_captures(replay, &read, error))
        return false;
    source_error = *error;

    struct pipeline_progress progress = pipeline_progress(replay->pipeline);
    pipeline_take(replay->pipeline, &replay->facts);
    facts_seal(&replay->facts);
    pipeline_destroy(replay->pipeline);
    replay->pipeline = NULL;
    replay->source->close(replay->source);
    replay->source = NULL;
    if (!store_all(replay, &progress, error))
        return false;
    if (read || progress.packets)
        print_summary(replay, &progress);
    if (!read)
        *error = source_error;
    else if (interrupted)
        return error_failed(error, "interrupted; what was read is stored, and the same command will go on from there");
    return read;
}

static bool run(const struct invocation *call, struct error *error)
{
    struct replay replay = {.call = call};
    bool ok = invocation_require(call, "db", error) && (replay.site = site_load(&call->settings, NULL, error)) &&
              (replay.pipeline = pipeline_create(&call->settings, error)) &&
              (replay.source = files_open(call->operands.at, call->operands.count, &replay.ledger, NULL, error)) &&
              (replay.recorder = recorder_open(call, REPLAY_KEEP, error)) &&
              store_begin(replay.store = recorder_store(replay.recorder), error) &&
              store_get_ledger(replay.store, &replay.ledger, error) &&

              run_pipeline(&replay, error);

    pipeline_destroy(replay.pipeline);
    if (replay.source)
        replay.source->close(replay.source);
    if (replay.recorder)
        recorder_close(replay.recorder);
    scoring_destroy(replay.scoring);
    if (replay.site)
        site_destroy(replay.site);
    VECTOR_FREE(&replay.ledger.entries);
    facts_free(&replay.facts);
    report_free(&replay.report);
    return ok;
}

const struct command replay_command = {
    .name = "replay",
    .operands = "--db FILE CAPTURE...",
    .summary = "read captures into a database",
    .description = "Reads the captures as one stream in time order, and adds what they show to the database, which it "
                   "creates if need be. Nothing is counted twice: a capture that it has read adds nothing, under any "
                   "name, and one that has grown adds its new part.\n"
                   "A capture is a file, a directory, - for standard input, or a libtrace URI.",
    .example = "namesake replay --db site.db resolver.pcap.gz",
    .flags = {recorder_flags, pipeline_flags, site_flags},
    .least_operands = 1,
    .most_operands = ANY_NUMBER,
    .run = run,
};
