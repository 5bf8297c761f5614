#include "base/crew.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"

enum { MOMENT = 2000000, NANOSECONDS = 1000000000 };

struct crew {
    pthread_mutex_t lock;
    pthread_cond_t work, done;
    crew_job_fn *job;
    void *context;
    size_t count, taken, finished;
    bool closing;
    size_t helpers;
    pthread_t threads[];
};

pthread_t thread_start(void *(*run)(void *), void *argument)
{
    sigset_t all, old;
    pthread_t thread;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    if (pthread_create(&thread, NULL, run, argument))
        memory_exhausted();
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    return thread;
}

/* With the lock held. */
static void take_jobs(struct crew *crew)
{
    while (crew->taken < crew->count) {
        size_t number = crew->taken++;

        pthread_mutex_unlock(&crew->lock);
        crew->job(crew->context, number);
        pthread_mutex_lock(&crew->lock);
        if (++crew->finished == crew->count)
            pthread_cond_signal(&crew->done);
    }
}

static void *serve(void *argument)
{
    struct crew *crew = argument;

    pthread_mutex_lock(&crew->lock);
    for (take_jobs(crew); !crew->closing; take_jobs(crew))
        pthread_cond_wait(&crew->work, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

struct crew *crew_create(size_t size)
{
    struct crew *crew = memory_alloc(1, sizeof *crew + size * sizeof *crew->threads);

    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->work, NULL);
    pthread_cond_init(&crew->done, NULL);
    for (; crew->helpers + 1 < size; crew->helpers++)
        crew->threads[crew->helpers] = thread_start(serve, crew);
    return crew;
}

void crew_destroy(struct crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->closing = true;
    pthread_cond_broadcast(&crew->work);
    pthread_mutex_unlock(&crew->lock);
    for (size_t i = 0; i < crew->helpers; i++)
        pthread_join(crew->threads[i], NULL);
    pthread_cond_destroy(&crew->work);
    pthread_cond_destroy(&crew->done);
    pthread_mutex_destroy(&crew->lock);
    free(crew);
}

void crew_run(struct crew *crew, crew_job_fn *job, void *context, size_t count)
{
    pthread_mutex_lock(&crew->lock);
    crew->job = job;
    crew->context = context;
    crew->count = count;
    crew->taken = crew->finished = 0;
    pthread_cond_broadcast(&crew->work);
    take_jobs(crew);
    while (crew->finished < count)
        pthread_cond_wait(&crew->done, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
}

bool crew_help(struct crew *crew)
{
    struct timespec until;

    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += (until.tv_nsec + MOMENT) / NANOSECONDS;
    until.tv_nsec = (until.tv_nsec + MOMENT) % NANOSECONDS;
    pthread_mutex_lock(&crew->lock);

    bool running =
        crew->taken < crew->count || !pthread_cond_clockwait(&crew->work, &crew->lock, CLOCK_MONOTONIC, &until);
    take_jobs(crew);
    pthread_mutex_unlock(&crew->lock);
    return running;
}
