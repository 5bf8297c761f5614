/* A query log as a reader of LINK_MESSAGE packets, for files_open() and follow_open(). */
#pragma once

#include "capture/formats/reader.h"
#include "decode/logs/formats.h"
#include "decode/logs/log_clock.h"

/* With no query in so many lines, a file is taken for something else. A folder may hold large logs of other things. */
enum { LOG_MOST_FOREIGN_LINES = 200000 };

struct log_options {
    struct reader_extension extension; /* to be handed on. The options must outlive what is opened with it. */
    const struct log_format *format;   /* or NULL, for that of the first line that any reader takes */
    enum date_order order;
    struct zone_offsets zone;
};

/* Recognises the format, and goes by the process's time zone. */
void log_options_init(struct log_options *options);
