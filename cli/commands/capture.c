/* The live sensor. This thread analyses; others capture, write, and wait for signals. */
#include <unistd.h>

#include "cli/commands/commands.h"
#include "config/site_file.h"
#include "sensor/intake.h"
#include "sensor/sandbox.h"
#include "sensor/signals.h"
#include "sensor/status.h"
#include "sensor/writer.h"

#define DEFAULT_FLUSH (10 * SECOND)
#define DEFAULT_STATUS (10 * MINUTE)
#define LEAST_SPAN (100 * MILLISECOND)

static const struct flag flags[] = {
    {"user", "NAME", "become this user once the interface or socket is open", 0},
    {"flush", "SECONDS", "commit, and log new collisions, this often (default 10)", 0},
    {"status", "SECONDS", "log rates and drops this often (default 600)", 0},
    {0},
};

struct sensor {
    int64_t flush_span, status_span;
    struct account account;
    struct site *site; /* until the writer takes it over */
    struct pipeline *pipeline;
    struct intake intake;
    struct recorder *recorder;
    struct facts profiles;
    struct signals *signals;
    struct writer *writer;
    int64_t flush_due, status_due;
    struct status logged;
};

static bool read_span(const struct settings *settings, const char *key, int64_t *out, struct error *error)
{
    if (!settings_duration(settings, key, out, error))
        return false;
    if (*out >= LEAST_SPAN && *out <= DAY)
        return true;
    error_usage(error, "the time must be from 100ms to 1d");
    return setting_blame(settings_last(settings, key), error);
}

static bool configure(struct sensor *sensor, const struct invocation *call, struct error *error)
{
    const struct settings *settings = &call->settings;
    const struct setting *user = settings_last(settings, "user");

    if (!invocation_require(call, "db", error) || !read_span(settings, "flush", &sensor->flush_span, error) ||
        !read_span(settings, "status", &sensor->status_span, error))
        return false;
    if (user && !account_find(&sensor->account, user->value, error))
        return setting_blame(user, error);
    sensor->site = site_load(settings, NULL, error);
    sensor->pipeline = sensor->site ? pipeline_create(settings, error) : NULL;
    return sensor->pipeline != NULL;
}

/* The database is opened after the drop, so that its files are the user's, and root follows no link of that user. */
static bool open_and_confine(struct sensor *sensor, const struct invocation *call, struct error *error)
{
    if (!intake_open(&sensor->intake, &call->settings, pipeline_decoder_options(sensor->pipeline), &sensor->account,
                     error) ||
        !privilege_drop(&sensor->account, error))
        return false;
    sensor->recorder = recorder_open(call, SENSOR_KEEP, error);
    if (!sensor->recorder)
        return error->status == STATUS_FAILED && sensor->account.user != SAME_ACCOUNT.user &&
               error_prefix(error, "as user %s", settings_text(&call->settings, "user", ""));
    return sandbox_enter(error) && store_load_profiles(recorder_store(sensor->recorder), &sensor->profiles, error);
}

static void start_threads(struct sensor *sensor, const struct invocation *call)
{
    pipeline_start(sensor->pipeline, &(struct pipeline_options){.source = &sensor->intake.source->source,
                                                                .site = sensor->site,
                                                                .profiles = &sensor->profiles,
                                                                .patience = sensor->flush_span / 2,
                                                                .on_response = recorder_listener(sensor->recorder),
                                                                .context = sensor->recorder});
    facts_free(&sensor->profiles);
    sensor->profiles = (struct facts){0};
    sensor->writer = writer_start(sensor->recorder, sensor->site);
    sensor->site = NULL;
    sensor->signals = signals_start(call, sensor->intake.source);
    sensor->logged.time = clock_monotonic();
    sensor->flush_due = sensor->logged.time + sensor->flush_span;
    /* The first comes early, for whoever has just plugged the cable in. */
    sensor->status_due = sensor->logged.time + MIN_OF(sensor->status_span, DEFAULT_FLUSH);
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
        sensor->flush_due = now + sensor->flush_span;
    if (now >= sensor->status_due) {
        struct status status = {now, pipeline_progress(sensor->pipeline)};

        status_log(&sensor->logged, &status);
        sensor->logged = status;
        sensor->status_due = now + sensor->status_span;
    }
}

static bool watch(struct sensor *sensor, const struct invocation *call, struct error *error)
{
    enum pipeline_status status;

    start_threads(sensor, call);
    if (!geteuid())
        warner_say(NULL, "running as root, though without capabilities; give --user NAME");
    log_line("listening on %s; committing to %s every %g s", sensor->intake.name,
             settings_text(&call->settings, "db", ""), clock_seconds(sensor->flush_span));
    while ((status = pipeline_step(sensor->pipeline, error)) == PIPELINE_MORE) {
        adopt_new_site(sensor);
        keep_schedule(sensor);
    }
    signals_end(sensor->signals);

    struct pipeline_progress totals = pipeline_progress(sensor->pipeline);
    status_log_totals(&totals);
    return writer_finish(sensor->writer, sensor->pipeline, error) && status == PIPELINE_END;
}

static bool run(const struct invocation *call, struct error *error)
{
    struct sensor sensor = {.flush_span = DEFAULT_FLUSH, .status_span = DEFAULT_STATUS, .account = SAME_ACCOUNT};

    signals_block();

    bool ok = configure(&sensor, call, error) && open_and_confine(&sensor, call, error) && watch(&sensor, call, error);
    pipeline_destroy(sensor.pipeline);
    if (sensor.site)
        site_destroy(sensor.site);
    intake_close(&sensor.intake);
    recorder_close(sensor.recorder);
    facts_free(&sensor.profiles);
    return ok;
}

const struct command capture_command = {
    .name = "capture",
    .operands = "--db FILE (-i INTERFACE... | --dnstap SOCKET)",
    .summary = "watch a mirror port or a resolver's dnstap, until stopped",
    .description = "Opens the interfaces or the socket, gives up all privilege, and keeps the database up to date.\n"
                   "It logs each new active collision once. \"namesake report\" works meanwhile.\n"
                   "SIGHUP reads the site's files again. SIGTERM or Ctrl-C stores everything and ends it.",
    .example = "sudo namesake capture --db /var/lib/namesake/namesake.db -i eth1 --user namesake",
    .flags = {intake_flags, flags, recorder_flags, pipeline_flags, site_flags, mute_flags},
    .run = run,
};
