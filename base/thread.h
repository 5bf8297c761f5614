/* Every thread starts here. docs/architecture.md lists them. */
#pragma once

#include <pthread.h>

/* Starts a thread that takes no signals. Like an allocation, it does not fail. */
pthread_t thread_start(void *(*run)(void *), void *argument);
