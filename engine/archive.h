/* The stored traffic that a command's flags select: databases or a fleet store, and a window of time. */
#pragma once

#include "cli/command.h"
#include "reports/calendar.h"
#include "storage/fleet.h"

/* --db, which may repeat, --since, --until and --timezone. */
extern const struct flag archive_flags[];

struct archive {
    VECTOR(struct store *) stores;
    struct fleet *fleet; /* in place of the stores, or NULL */
    struct window window;
    struct time_zone zone; /* points into the invocation's settings */
    int64_t now;
};

/*
 * A --db or --clickhouse on the command line replaces those of a configuration file. Only a command with fleet_flags
 * reads the fleet store. Close the archive whether or not this succeeds.
 */
bool archive_open(struct archive *archive, const struct invocation *call, struct error *error);
void archive_close(struct archive *archive);

/* Adds every sensor's part of `window` to `facts`. */
bool archive_load(struct archive *archive, struct window window, struct facts *facts, struct error *error);
/* The times of the oldest and newest data, whatever the window; both 0 if there is none. */
bool archive_extent(struct archive *archive, int64_t *first, int64_t *last, struct error *error);

/* Opens, loads the window that the flags give, and closes. Free the facts whether or not this succeeds. */
bool archive_read(const struct invocation *call, struct facts *facts, struct error *error);
