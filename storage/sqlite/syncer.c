#include "storage/sqlite/syncer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/thread.h"

struct syncer {
    int fd;
    int failure; /* the thread's until it is joined */
    pthread_t thread;
    bool started;
    atomic_bool busy;
};

struct syncer *syncer_open(const char *path)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    if (fd < 0)
        return NULL;

    struct syncer *syncer = memory_alloc(1, sizeof *syncer);
    syncer->fd = fd;
    return syncer;
}

static void join(struct syncer *syncer)
{
    if (syncer->started)
        pthread_join(syncer->thread, NULL);
    syncer->started = false;
}

void syncer_close(struct syncer *syncer)
{
    if (!syncer)
        return;
    join(syncer);
    close(syncer->fd);
    free(syncer);
}

static void *run(void *argument)
{
    struct syncer *syncer = argument;

    if (fdatasync(syncer->fd))
        syncer->failure = errno;
    atomic_store(&syncer->busy, false);
    return NULL;
}

void syncer_nudge(struct syncer *syncer)
{
    if (atomic_exchange(&syncer->busy, true))
        return;
    join(syncer);
    syncer->thread = thread_start(run, syncer);
    syncer->started = true;
}

int syncer_await(struct syncer *syncer)
{
    join(syncer);

    int failure = syncer->failure;
    syncer->failure = 0;
    return failure;
}
