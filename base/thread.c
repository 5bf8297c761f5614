#include "base/thread.h"

#include <signal.h>

#include "base/memory.h"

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
