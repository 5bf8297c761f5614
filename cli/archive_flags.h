/* The flags that select stored traffic: databases or a fleet store, and a window of time. */
#pragma once

#include "cli/command.h"
#include "engine/ask.h"

/* --db, which may repeat, --since, --until and --timezone. */
extern const struct flag archive_flags[];

/*
 * Opens a zeroed archive, which needs closing whether or not this succeeds, and sets all of `options` but the site.
 * A --db or --clickhouse on the command line replaces those of a configuration file. Only a command with fleet_flags
 * reads the fleet store.
 */
bool archive_from_flags(struct archive *archive, struct ask_options *options, const struct invocation *call,
                        struct error *error);
