/* The seccomp filter under which the sensor parses packets. */
#pragma once

#include "base/error.h"

/*
 * Confines every thread, present and future, to files, memory, threads and the sockets that are already open. The
 * process can no longer make a socket, run a program, fork, trace or signal another process, or change its identity.
 */
bool sandbox_enter(struct error *error);
