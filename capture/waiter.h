/* Whom a reader tells while a pipe keeps it waiting. */
#pragma once

#include <stdbool.h>

struct waiter {
    /* Called from within the read, a few times for each second of waiting; or NULL. False ends the pipe there. */
    bool (*goes_on)(void *context);
    void *context;
};
