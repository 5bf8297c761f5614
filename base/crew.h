/* Threads that share out numbered jobs. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* Starts a thread that takes no signals. Like an allocation, it does not fail. */
pthread_t thread_start(void *(*run)(void *), void *argument);

typedef void crew_job_fn(void *context, size_t number);

/* `size` counts the caller's own thread, so a crew of one starts none. */
struct crew *crew_create(size_t size);
void crew_destroy(struct crew *crew);

/* Does jobs 0 to `count` - 1, and returns when all are done. */
void crew_run(struct crew *crew, crew_job_fn *job, void *context, size_t count);
/* For any other thread with time to spare: joins the run under way, or the next. False if none begins in a moment. */
bool crew_help(struct crew *crew);
