#include "sensor/signals.h"

#include <assert.h>
#include <signal.h>

#include "base/thread.h"

struct signals {
    struct site_loader loader;
    struct live_source *source;
    pthread_t thread;
    _Atomic(struct site *) site;
};

static sigset_t awaited(void)
{
    sigset_t set;

    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    sigaddset(&set, SIGINT);
    sigaddset(&set, SIGTERM);
    return set;
}

static inline bool are_blocked(void)
{
    sigset_t now;

    return !pthread_sigmask(SIG_BLOCK, NULL, &now) && sigismember(&now, SIGTERM) == 1;
}

void signals_hold_reload(void)
{
    sigset_t set;

    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

void signals_block(void)
{
    sigset_t set = awaited();

    pthread_sigmask(SIG_BLOCK, &set, NULL);
    /* The sensor outlives the reader of its log. */
    signal(SIGPIPE, SIG_IGN);
}

static void offer_site(struct signals *signals, struct site *site)
{
    struct site *untaken = atomic_exchange(&signals->site, site);

    if (untaken)
        site_destroy(untaken);
}

/* Here, so that a large zone file or a slow disk holds up no packet. */
static void reload(struct signals *signals)
{
    struct error error;
    struct site *site = signals->loader.load(signals->loader.context, &error);

    if (site)
        offer_site(signals, site);
    else
        log_line("cannot reload the site, and kept the old one: %s", error.text);
}

static void *await_signals(void *context)
{
    struct signals *signals = context;
    sigset_t set = awaited();

    for (int number; !sigwait(&set, &number) && number == SIGHUP;)
        reload(signals);
    live_source_stop(signals->source);
    return NULL;
}

struct signals *signals_start(struct site_loader loader, struct live_source *source)
{
    struct signals *signals = memory_alloc(1, sizeof *signals);

    signals->loader = loader;
    signals->source = source;
    assert(are_blocked());
    signals->thread = thread_start(await_signals, signals);
    return signals;
}

struct site *signals_take_site(struct signals *signals)
{
    return atomic_exchange(&signals->site, NULL);
}

void signals_end(struct signals *signals)
{
    pthread_kill(signals->thread, SIGINT);
    pthread_join(signals->thread, NULL);
    offer_site(signals, NULL);
    free(signals);
}
