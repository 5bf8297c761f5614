/* The formats of query logs: how each is read, and what it cannot show. docs/logs.md has a section on each. */
#pragma once

#include "decode/logs/framing.h"
#include "decode/logs/json.h"

enum line_use {
    LINE_OTHER,      /* about something else, or of another format */
    LINE_TAKEN,      /* it is of this format, whether or not it gave a message */
    LINE_UNREADABLE, /* it looks like a query or a response of this format */
};

struct log;

/* A reader goes by the beginning of a line's body, so that nothing within another line can pass for one of its own. */
typedef enum line_use line_reader_fn(struct log *log, struct line *line);
typedef enum line_use json_reader_fn(struct log *log, const struct json *record);
typedef void release_fn(struct log *log);

struct log_format {
    const char *name, *alias; /* for --input-format; the alias may be NULL */
    const char *title;
    /* The names of its counters: queries, responses that have an rcode, and those that have their records. */
    const char *queries, *rcodes, *answers;

    line_reader_fn *read_line; /* any of these may be NULL */
    json_reader_fn *read_json;
    release_fn *release;
    const char *signs[2]; /* a line that has one of these and is not taken is unreadable */
    size_t state_size;

    /* The one setting that adds each, as a sentence. */
    const char *for_rcodes, *for_answers;

    bool in_order; /* the order of its lines is finer than its clock */
    bool unsorted; /* its lines may be far from the order of their times */
    bool omits_cache_hits;
};

enum {
    FORMAT_BIND,
    FORMAT_UNBOUND,
    FORMAT_DNSMASQ,
    FORMAT_COREDNS,
    FORMAT_POWERDNS,
    FORMAT_WINDOWS_DEBUG,
    FORMAT_WINDOWS_ANALYTICAL,
    FORMAT_ZEEK,
    FORMAT_SURICATA,
    FORMAT_ROUTE53,
    FORMAT_GOOGLE,
    FORMAT_AZURE,
    FORMAT_ADGUARD,
    FORMAT_CDNS,
    LOG_FORMATS,
};

extern const struct log_format log_formats[LOG_FORMATS];

/* By its name or alias, or NULL. */
const struct log_format *log_format_named(const char *name);
