/* Errors and warnings for people. Each is one line that names the thing, the cause and the way out. */
#pragma once

#include <stdbool.h>

enum exit_status { STATUS_DONE, STATUS_FAILED, STATUS_USAGE, STATUS_TRIPPED };

struct error {
    enum exit_status status;
    char text[1024];
};

/* These fill in `error` and return false, so that a failing function can end in `return error_failed(...)`. */
bool error_failed(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* For wrong usage or configuration. */
bool error_usage(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Puts a place, and ": ", in front of an error that is already set. */
bool error_prefix(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Writes "namesake: " and one line to standard error. Control characters and invalid UTF-8 are escaped. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Where warnings go. A NULL warner writes them to standard error. */
struct warner {
    void (*emit)(void *context, const char *text);
    void *context;
};

void warner_say(const struct warner *warner, const char *format, ...) __attribute__((format(printf, 2, 3)));
