#include "engine/archive.h"

#include <sys/stat.h>

#include "cli/fleet_flags.h"

const struct flag archive_flags[] = {
    {"db", "FILE", "the database; give one for each sensor to merge them", 0},
    {"since", "TIME", "leave out what is older: today, yesterday, 24h, 7d, 2026-03-01 or 2026-03-01T08:00", 0},
    {"until", "TIME", "leave out this moment and what follows; a day stands for its start", 0},
    {"timezone", "ZONE", "for times given and shown: UTC (the default), local, or a name such as Europe/Paris", 0},
    {0},
};

static bool read_time(const struct archive *archive, const struct setting *setting, int64_t *out, struct error *error)
{
    return !setting || calendar_parse(out, setting->value, archive->zone, archive->now, error) ||
           setting_blame(setting, error);
}

static bool read_window(struct archive *archive, const struct settings *settings, struct error *error)
{
    const struct setting *zone = settings_last(settings, "timezone"), *until = settings_last(settings, "until");
    struct window *window = &archive->window;

    if (zone && !time_zone_select(&archive->zone, zone->value, error))
        return setting_blame(zone, error);
    if (!read_time(archive, settings_last(settings, "since"), &window->since, error) ||
        !read_time(archive, until, &window->until, error))
        return false;
    if (window->since < window->until)
        return true;
    error_usage(error, "%s is not after the window's start, %s; a day stands for its first moment",
                calendar_text(archive->zone, window->until, "%F %T %Z").text,
                calendar_text(archive->zone, window->since, "%F %T %Z").text);
    return setting_blame(until, error);
}

/* A database given twice, under any name, would count twice. */
static bool is_repeated(struct interner *seen, const char *path)
{
    struct stat status;
    size_t known = seen->items.count;

    if (stat(path, &status))
        return false;

    uint64_t identity[] = {status.st_dev, status.st_ino};
    return interner_add(seen, identity, sizeof identity) < known;
}

static bool open_stores(struct archive *archive, const struct settings *settings, struct error *error)
{
    bool from_flags = !settings_last(settings, "db")->origin.file, ok = true;
    struct interner seen = {0};

    SETTINGS_EACH (db, settings, "db") {
        if (!ok || (from_flags && db->origin.file))
            continue;
        if (is_repeated(&seen, db->value))
            log_line("warning: %s is given twice, and is read once", db->value);
        else
            ok = (*VECTOR_ADD(&archive->stores) = store_open(db->value, STORE_READ, error));
    }
    archive->stores.count -= !ok;
    interner_free(&seen);
    return ok;
}

static const struct setting *fleet_setting(const struct invocation *call)
{
    for (size_t i = 0; i < COUNT_OF(call->command->flags); i++)
        if (call->command->flags[i] == fleet_flags)
            return settings_last(&call->settings, "clickhouse");
    return NULL;
}

/* A file that names both is a sensor's, which pushes to the one and is the source of the other. */
static bool open_source(struct archive *archive, const struct invocation *call, struct error *error)
{
    const struct setting *db = settings_last(&call->settings, "db"), *fleet = fleet_setting(call);

    if (db && fleet && !db->origin.file && !fleet->origin.file)
        return error_usage(error, "give --db or --clickhouse, not both: what a sensor has pushed would count twice");
    if (fleet && (!db || !fleet->origin.file))
        return (archive->fleet = fleet_from_flags(call, error));
    return invocation_require(call, "db", error) && open_stores(archive, &call->settings, error);
}

bool archive_open(struct archive *archive, const struct invocation *call, struct error *error)
{
    *archive = (struct archive){.window = ALL_TIME, .now = clock_wall() / SECOND * SECOND};
    return read_window(archive, &call->settings, error) && open_source(archive, call, error);
}

void archive_close(struct archive *archive)
{
    if (archive->fleet)
        fleet_close(archive->fleet);
    VECTOR_EACH (store, &archive->stores)
        store_close(*store);
    VECTOR_FREE(&archive->stores);
}

bool archive_load(struct archive *archive, struct window window, struct facts *facts, struct error *error)
{
    if (archive->fleet)
        return fleet_load(archive->fleet, window, facts, error);
    VECTOR_EACH (store, &archive->stores)
        if (!store_load(*store, window, facts, error))
            return false;
    return true;
}

static void widen(int64_t *first, int64_t *last, int64_t other_first, int64_t other_last)
{
    if (other_last && (!*last || other_first < *first))
        *first = other_first;
    *last = MAX_OF(*last, other_last);
}

bool archive_extent(struct archive *archive, int64_t *first, int64_t *last, struct error *error)
{
    if (archive->fleet)
        return fleet_extent(archive->fleet, first, last, error);
    *first = *last = 0;
    VECTOR_EACH (store, &archive->stores) {
        int64_t its_first, its_last;

        if (!store_extent(*store, &its_first, &its_last, error))
            return false;
        widen(first, last, its_first, its_last);
    }
    return true;
}

bool archive_read(const struct invocation *call, struct facts *facts, struct error *error)
{
    struct archive archive;
    bool ok = archive_open(&archive, call, error) && archive_load(&archive, archive.window, facts, error);

    archive_close(&archive);
    return ok;
}
