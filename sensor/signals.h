/* A thread that waits for signals. SIGTERM and SIGINT stop the source; SIGHUP reads the site again. */
#pragma once

#include "capture/live/live.h"
#include "cli/command.h"

/* Call it before any thread is started. The signals then stay pending until signals_start(). */
void signals_block(void);

/* Both arguments must last until signals_end(). */
struct signals *signals_start(const struct invocation *call, struct live_source *source);
/* The site that the latest SIGHUP read, which the caller then owns; NULL if there is no new and valid one. */
struct site *signals_take_site(struct signals *signals);
void signals_end(struct signals *signals);
