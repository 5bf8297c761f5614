/* The flags that say how query logs are read. */
#pragma once

#include "cli/command.h"
#include "decode/logs/log_file.h"

/* --input-format, --log-timezone and --log-dates. */
extern const struct flag log_flags[];

/* It sets the process's time zone for a moment, so call it before any thread starts. */
bool log_options_read(struct log_options *out, const struct settings *settings, struct error *error);
