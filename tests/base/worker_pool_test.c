#include "base/worker_pool.h"

#include "base/thread.h"

#include <criterion/criterion.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "base/memory.h"

enum { RUNS = 200 };

struct work {
    struct worker_pool *pool;
    sem_t second_done;
    atomic_bool over;
    unsigned done[8];
};

/* The first job waits for the second, so no one thread can do both. */
static void job(void *context, size_t number)
{
    struct work *work = context;

    if (number == 0)
        sem_wait(&work->second_done);
    if (number == 1)
        sem_post(&work->second_done);
    work->done[number]++;
}

static void *help(void *argument)
{
    struct work *work = argument;

    while (!work->over)
        worker_pool_help(work->pool);
    return NULL;
}

Test(worker_pool, a_helper_shares_the_jobs_and_each_is_done_once)
{
    for (size_t size = 1; size <= 3; size++) {
        struct work work = {.pool = worker_pool_create(size)};

        sem_init(&work.second_done, 0, 0);

        pthread_t helper = thread_start(help, &work);
        for (unsigned run = 1; run <= RUNS; run++) {
            worker_pool_run(work.pool, job, &work, COUNT_OF(work.done));
            for (size_t i = 0; i < COUNT_OF(work.done); i++)
                cr_assert_eq(work.done[i], run);
        }
        work.over = true;
        pthread_join(helper, NULL);
        sem_destroy(&work.second_done);
        worker_pool_destroy(work.pool);
    }
}

Test(worker_pool, a_helper_gives_up_when_no_run_begins)
{
    struct worker_pool *pool = worker_pool_create(1);

    cr_assert_not(worker_pool_help(pool));
    worker_pool_destroy(pool);
}
