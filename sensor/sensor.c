/* This thread analyses; others capture, write, and wait for signals. */
#include "sensor/sensor.h"

#include <unistd.h>

#include "engine/writer.h"
#include "sensor/alarms.h"
#include "sensor/sandbox.h"
#include "sensor/status.h"

/* The first status comes early, for whoever has just plugged the cable in. */
#define FIRST_STATUS_AFTER (10 * SECOND)

struct sensor {
    const struct sensor_options *options;
    struct site *site; /* until the writer takes it over */
    struct intake intake;
    struct recorder *recorder;
    struct pipeline *pipeline;
    struct signals *signals;
    struct writer *writer;
    struct alarms *alarms; /* the writer's thread uses them */
    int64_t started;       /* by the wall clock */
    int64_t flush_due, status_due;
    struct status logged;
};

/* The database is opened after the drop, so that its files are the user's, and root follows no link of that user. */
static bool open_and_confine(struct sensor *sensor, struct error *error)
{
    const struct sensor_options *options = sensor->options;

    if (!intake_open(&sensor->intake, &options->intake, &options->pipeline.decoder, error) ||
        !privilege_drop(&options->account, error))
        return false;
    sensor->recorder = recorder_open(&options->recorder, error);
    if (!sensor->recorder || !intake_resume(&sensor->intake, &options->intake, recorder_store(sensor->recorder), error))
        return error->status == STATUS_FAILED && options->account.user != SAME_ACCOUNT.user &&
               error_prefix(error, "as user %s", options->user);
    return sandbox_enter(error);
}

static void check_flush(void *context, struct report *report, const struct site *site)
{
    struct sensor *sensor = context;

    alarms_check_findings(sensor->alarms, report, site, 0);
    alarms_check_feed(sensor->alarms, report);
}

/* What an earlier run saw, that run has logged. */
static void check_day(void *context, struct report *report, const struct site *site)
{
    struct sensor *sensor = context;

    alarms_check_findings(sensor->alarms, report, site, sensor->started);
}

static bool start_threads(struct sensor *sensor, struct error *error)
{
    const struct sensor_options *options = sensor->options;
    /* A lookup that waits for its client's profile still makes the next flush. */
    struct pipeline_job job = {
        .source = &sensor->intake.source->source, .site = sensor->site, .patience = options->flush_span / 2};

    sensor->pipeline = recorder_start_pipeline(sensor->recorder, &options->pipeline, job, error);
    if (!sensor->pipeline)
        return false;
    sensor->alarms = alarms_create();
    sensor->started = clock_wall();
    sensor->writer = writer_start(sensor->recorder, sensor->site, options->pipeline.memory,
                                  &(struct writer_listener){check_flush, check_day, sensor});
    sensor->site = NULL;
    sensor->signals = signals_start(options->reload, sensor->intake.source);
    sensor->logged.time = clock_monotonic();
    sensor->flush_due = sensor->logged.time + options->flush_span;
    sensor->status_due = sensor->logged.time + MIN_OF(options->status_span, FIRST_STATUS_AFTER);
    return true;
}

static void adopt_new_site(struct sensor *sensor)
{
    struct site *site = signals_take_site(sensor->signals);

    if (!site)
        return;
    pipeline_set_site(sensor->pipeline, site);
    writer_set_site(sensor->writer, site);
    log_line("reloaded the site");
}

static void keep_schedule(struct sensor *sensor)
{
    int64_t now = clock_monotonic();
    bool is_full = pipeline_is_full(sensor->pipeline) || recorder_is_full(sensor->recorder);

    if ((now >= sensor->flush_due || (is_full && writer_can_take_more(sensor->writer))) &&
        writer_flush(sensor->writer, sensor->pipeline))
        sensor->flush_due = now + sensor->options->flush_span;
    if (now >= sensor->status_due) {
        struct status status = {now, pipeline_progress(sensor->pipeline)};

        status_log(&sensor->logged, &status);
        sensor->logged = status;
        sensor->status_due = now + sensor->options->status_span;
    }
}

static bool watch(struct sensor *sensor, struct error *error)
{
    enum pipeline_status status;

    if (!geteuid())
        warner_say(NULL, "running as root, though without capabilities; give --user NAME");
    log_line("listening on %s; committing to %s every %g s", sensor->intake.name, sensor->options->recorder.path,
             clock_seconds(sensor->options->flush_span));
    while ((status = pipeline_step(sensor->pipeline, error)) == PIPELINE_MORE) {
        adopt_new_site(sensor);
        keep_schedule(sensor);
    }
    signals_end(sensor->signals);

    struct pipeline_progress totals = pipeline_progress(sensor->pipeline);
    status_log_totals(&totals);

    bool stored = writer_finish(sensor->writer, sensor->pipeline, error);
    alarms_destroy(sensor->alarms);
    return stored && status == PIPELINE_END;
}

bool sensor_run(const struct sensor_options *options, struct site *site, struct error *error)
{
    struct sensor sensor = {.options = options, .site = site};
    bool ok = open_and_confine(&sensor, error) && start_threads(&sensor, error) && watch(&sensor, error);

    pipeline_destroy(sensor.pipeline);
    site_destroy(sensor.site);
    intake_close(&sensor.intake);
    recorder_close(sensor.recorder);
    return ok;
}
