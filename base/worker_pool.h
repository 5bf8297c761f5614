/* Threads that share out numbered jobs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef void worker_pool_job_fn(void *context, size_t number);

/* `size` counts the caller's own thread, so a pool of one starts none. */
struct worker_pool *worker_pool_create(size_t size);
void worker_pool_destroy(struct worker_pool *pool);

/* Does jobs 0 to `count` - 1, and returns when all are done. */
void worker_pool_run(struct worker_pool *pool, worker_pool_job_fn *job, void *context, size_t count);
/* For any other thread with time to spare: joins the run under way, or the next. False if none begins in a moment. */
bool worker_pool_help(struct worker_pool *pool);
