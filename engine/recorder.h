/*
 * The database as `replay` and `capture` write it: its flags, the passive DNS history, and retention. A write is
 *
 *     store_begin(), store_add()..., recorder_put_history(), recorder_retain(), store_commit()
 *
 * on one thread. Another may meanwhile run the listener, recorder_is_full() and recorder_take_history().
 */
#pragma once

#include "analysis/history.h"
#include "cli/command.h"
#include "decode/decoder.h"
#include "storage/store.h"

/* What --keep is when neither a flag nor the database says. */
#define REPLAY_KEEP RETAIN_ALL
#define SENSOR_KEEP (90 * DAY)

/* --db, --sensor, --site-label, --history, --keep, --roll-up and --max-size. It also reads --anonymize. */
extern const struct flag recorder_flags[];

/* Opens or creates the database. One that was made with another --anonymize key, or with none, is refused. */
struct recorder *recorder_open(const struct invocation *call, int64_t default_keep, struct error *error);
void recorder_close(struct recorder *recorder);
struct store *recorder_store(const struct recorder *recorder);

/* For pipeline_options.on_response, with the recorder as its context; NULL without --history. */
message_fn *recorder_listener(const struct recorder *recorder);
/* Whether it is time to take the history. If no one does, new records are in the end dropped and counted. */
bool recorder_is_full(const struct recorder *recorder);
/* Moves the history so far into `out`, which the caller releases with history_free(). */
void recorder_take_history(struct recorder *recorder, struct history *out);

bool recorder_put_history(struct recorder *recorder, const struct history *history, struct error *error);
/* The last step of every transaction: stores what the flags say of the sensor, and applies retention. */
bool recorder_retain(struct recorder *recorder, struct error *error);

/* Reads --sensor and --site-label. The texts stay those of `settings`. */
bool recorder_read_identity(const struct settings *settings, struct store_identity *out, struct error *error);
