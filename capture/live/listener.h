/* A listening Unix socket with a name in the file system. */
#pragma once

#include <sys/types.h>

#include "base/error.h"

/*
 * A non-blocking descriptor, or -1. Only `owner` and `group` may connect. A socket that an ended process left at
 * `path` is replaced, and anything else there is refused. It changes the umask for a moment, so call it before threads.
 */
int listener_open(const char *path, uid_t owner, gid_t group, struct error *error);
