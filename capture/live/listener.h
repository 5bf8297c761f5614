/* A listening socket: TCP, or a Unix socket with a name in the file system. */
#pragma once

#include <sys/types.h>

#include "base/error.h"

/* Whether it is "PORT", for loopback, or "ADDRESS:PORT" or "ADDRESS@PORT". Any may follow "tcp:" or "tcp://". */
bool listener_is_tcp(const char *path);

/*
 * A non-blocking descriptor, or -1. Only `owner` and `group` may connect to a Unix socket. One that an ended process
 * left at `path` is replaced, and anything else there is refused. It changes the umask for a moment, so call it before
 * threads.
 */
int listener_open(const char *path, uid_t owner, gid_t group, struct error *error);
