/* Syncs a file on a thread of its own while it is still being written, so that the last sync has little to wait for. */
#pragma once

struct syncer;

/* NULL if the file cannot be opened. */
struct syncer *syncer_open(const char *path);
/* To close a file drops all of the process's locks on it, so close SQLite's connection first. Takes NULL. */
void syncer_close(struct syncer *syncer);

/* Starts a sync, unless the last one is still under way. */
void syncer_nudge(struct syncer *syncer);
/* Waits for the sync under way. Gives the errno of any that has failed since the last call, or 0. */
int syncer_await(struct syncer *syncer);
