#include "engine/recorder.h"

#include <strings.h>

#define DEFAULT_ROLL_UP (8 * DAY)
#define DEFAULT_MAX_SIZE (INT64_C(10) << 30)
#define LEAST_MAX_SIZE (1 << 20)

const struct flag recorder_flags[] = {
    {"db", "FILE", "the database; it is made if there is none", 0},
    {"sensor", "NAME", "what reports call this sensor (default: the database's path)", 0},
    {"site-label", "LABEL", "keeps this site's clients apart from other sites' with the same addresses", 0},
    {"history", NULL, "keep each name, type and answer, for `namesake history`", 0},
    {"keep", "DURATION", "expire data this much older than the newest, or \"forever\" (capture: 90d; replay: forever)",
     0},
    {"roll-up", "DURATION", "sum hours into days when they are this old, or \"never\" (default 8d)", 0},
    {"max-size", "SIZE", "drop the oldest data to keep the database under this, or \"none\" (default 10G)", 0},
    {0},
};

struct recorder {
    struct store *store;
    struct store_identity identity;
    struct retention chosen, defaults;
    struct pseudonym_key key;
    struct pseudonym_fingerprint fingerprint;
    bool anonymous, wants_history;
    struct history history;
    struct arena arena;
};

static bool read_age(const struct settings *settings, const char *key, const char *unlimited, int64_t *out,
                     struct error *error)
{
    const struct setting *setting = settings_last(settings, key);

    if (!setting)
        return true;
    *out = RETAIN_ALL;
    if (strcasecmp(setting->value, unlimited) != 0 && !settings_duration(settings, key, out, error))
        return false;
    if (*out >= BUCKET_SPAN)
        return true;
    error_usage(error, "\"%.100s\" is less than an hour; give a form such as 36h or 90d, or \"%s\"", setting->value,
                unlimited);
    return setting_blame(setting, error);
}

static bool read_max_size(const struct settings *settings, int64_t *out, struct error *error)
{
    const struct setting *setting = settings_last(settings, "max-size");
    uint64_t size = RETAIN_ALL;

    if (!setting)
        return true;
    if (strcasecmp(setting->value, "none") != 0 && !settings_size(settings, "max-size", &size, error))
        return false;
    *out = (int64_t)size;
    if (size >= LEAST_MAX_SIZE)
        return true;
    error_usage(error, "\"%.100s\" is less than 1M; give a form such as 512M or 2G, or \"none\"", setting->value);
    return setting_blame(setting, error);
}

static bool read_label(const struct settings *settings, const char *key, const char **out, struct error *error)
{
    const struct setting *setting = settings_last(settings, key);

    if (!setting)
        return true;
    *out = setting->value;
    return store_check_label(setting->value, error) || setting_blame(setting, error);
}

bool recorder_read_identity(const struct settings *settings, struct store_identity *out, struct error *error)
{
    if (!read_label(settings, "sensor", &out->sensor, error) || !read_label(settings, "site-label", &out->site, error))
        return false;
    if (out->sensor && !*out->sensor)
        out->sensor = NULL;
    return true;
}

static bool read_key(struct recorder *recorder, const struct settings *settings, struct error *error)
{
    const struct setting *setting = settings_last(settings, "anonymize");

    recorder->identity.pseudonyms = recorder->fingerprint.text;
    if (!setting)
        return true;
    if (!pseudonym_key_read(&recorder->key, setting->value, error))
        return setting_blame(setting, error);
    recorder->anonymous = true;
    recorder->fingerprint = pseudonym_fingerprint(&recorder->key);
    return true;
}

static bool read_flags(struct recorder *recorder, const struct settings *settings, struct error *error)
{
    struct store_identity *identity = &recorder->identity;

    if (!recorder_read_identity(settings, identity, error))
        return false;
    /* A sensor replaces its settings when it reloads them. */
    identity->sensor = identity->sensor ? arena_strdup(&recorder->arena, identity->sensor) : NULL;
    identity->site = identity->site ? arena_strdup(&recorder->arena, identity->site) : NULL;
    return settings_switch(settings, "history", &recorder->wants_history, error) &&
           read_age(settings, "keep", "forever", &recorder->chosen.keep, error) &&
           read_age(settings, "roll-up", "never", &recorder->chosen.roll_up, error) &&
           read_max_size(settings, &recorder->chosen.max_size, error) && read_key(recorder, settings, error);
}

struct recorder *recorder_open(const struct invocation *call, int64_t default_keep, struct error *error)
{
    struct recorder *recorder = memory_alloc(1, sizeof *recorder);
    const char *path = invocation_require(call, "db", error);

    recorder->defaults = (struct retention){default_keep, DEFAULT_ROLL_UP, DEFAULT_MAX_SIZE};
    if (path && read_flags(recorder, &call->settings, error))
        recorder->store = store_open(path, STORE_CREATE, error);
    if (recorder->store && store_check_pseudonyms(recorder->store, recorder->identity.pseudonyms, error))
        return recorder;
    recorder_close(recorder);
    return NULL;
}

void recorder_close(struct recorder *recorder)
{
    if (!recorder)
        return;
    store_close(recorder->store);
    history_free(&recorder->history);
    arena_free(&recorder->arena);
    free(recorder);
}

struct store *recorder_store(const struct recorder *recorder)
{
    return recorder->store;
}

static void on_response(void *context, const struct message *message)
{
    struct recorder *recorder = context;

    history_add(&recorder->history, message);
}

message_fn *recorder_listener(const struct recorder *recorder)
{
    return recorder->wants_history ? on_response : NULL;
}

bool recorder_is_full(const struct recorder *recorder)
{
    return history_is_full(&recorder->history);
}

void recorder_take_history(struct recorder *recorder, struct history *out)
{
    *out = recorder->history;
    recorder->history = (struct history){0};
}

bool recorder_put_history(struct recorder *recorder, const struct history *history, struct error *error)
{
    return store_add_history(recorder->store, history, recorder->anonymous ? &recorder->key : NULL, error);
}

bool recorder_retain(struct recorder *recorder, struct error *error)
{
    return store_put_identity(recorder->store, &recorder->identity, error) &&
           store_retain(recorder->store, &recorder->chosen, &recorder->defaults, NULL, error);
}
