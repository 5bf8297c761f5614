/* A thread that waits for signals. SIGTERM and SIGINT stop the source; SIGHUP reads the site again. */
#pragma once

#include "analysis/site/site.h"
#include "capture/live/live.h"

/* Reads the site's description anew. `load` gives NULL if that fails. */
struct site_loader {
    struct site *(*load)(const void *context, struct error *error);
    const void *context;
};

/* SIGHUP stays pending until signals_start(). The others still end the process. */
void signals_hold_reload(void);
/* Call it before any thread is started. The signals then stay pending until signals_start(). */
void signals_block(void);

/* The source and the loader's context must last until signals_end(). */
struct signals *signals_start(struct site_loader loader, struct live_source *source);
/* The site that the latest SIGHUP read, which the caller then owns; NULL if there is no new and valid one. */
struct site *signals_take_site(struct signals *signals);
void signals_end(struct signals *signals);
