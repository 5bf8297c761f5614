#include "base/worker_pool.h"

#include <assert.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "base/thread.h"

/* Longer than the pause between two runs, and short enough that a helper soon looks to its own work. */
enum { HELPER_WAIT_NS = 2000000, NANOSECONDS = 1000000000 };

struct worker_pool {
    pthread_mutex_t lock;
    pthread_cond_t work, done;
    worker_pool_job_fn *job;
    void *context;
    size_t count, taken, finished;
    bool closing;
    size_t helpers;
    pthread_t threads[];
};

/* With the lock held. */
static void take_jobs(struct worker_pool *pool)
{
    while (pool->taken < pool->count) {
        size_t number = pool->taken++;

        pthread_mutex_unlock(&pool->lock);
        pool->job(pool->context, number);
        pthread_mutex_lock(&pool->lock);
        if (++pool->finished == pool->count)
            pthread_cond_signal(&pool->done);
    }
}

static void *serve(void *argument)
{
    struct worker_pool *pool = argument;

    pthread_mutex_lock(&pool->lock);
    for (take_jobs(pool); !pool->closing; take_jobs(pool))
        pthread_cond_wait(&pool->work, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

struct worker_pool *worker_pool_create(size_t size)
{
    struct worker_pool *pool = memory_alloc(1, sizeof *pool + size * sizeof *pool->threads);

    assert(size >= 1);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work, NULL);
    pthread_cond_init(&pool->done, NULL);
    for (; pool->helpers + 1 < size; pool->helpers++)
        pool->threads[pool->helpers] = thread_start(serve, pool);
    return pool;
}

void worker_pool_destroy(struct worker_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->work);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->helpers; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->work);
    pthread_cond_destroy(&pool->done);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

void worker_pool_run(struct worker_pool *pool, worker_pool_job_fn *job, void *context, size_t count)
{
    pthread_mutex_lock(&pool->lock);
    assert(pool->finished == pool->count && !pool->closing);
    pool->job = job;
    pool->context = context;
    pool->count = count;
    pool->taken = pool->finished = 0;
    pthread_cond_broadcast(&pool->work);
    take_jobs(pool);
    while (pool->finished < count)
        pthread_cond_wait(&pool->done, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

bool worker_pool_help(struct worker_pool *pool)
{
    struct timespec until;

    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += (until.tv_nsec + HELPER_WAIT_NS) / NANOSECONDS;
    until.tv_nsec = (until.tv_nsec + HELPER_WAIT_NS) % NANOSECONDS;
    pthread_mutex_lock(&pool->lock);

    bool running =
        pool->taken < pool->count || !pthread_cond_clockwait(&pool->work, &pool->lock, CLOCK_MONOTONIC, &until);
    take_jobs(pool);
    pthread_mutex_unlock(&pool->lock);
    return running;
}
