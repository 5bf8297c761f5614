/* ClickHouse's HTTP interface. No error of this file holds a credential. */
#pragma once

#include "storage/clickhouse/binary.h"
#include "storage/fleet.h"

struct http *http_open(const struct fleet_options *options, struct error *error);
void http_close(struct http *http);
/* For messages. */
const char *http_url(const struct http *http);

/* False if the row is not valid. */
typedef bool row_fn(void *context, const struct cell *row);

/* Where the rows of an answer go, one at a time as they arrive. */
struct row_sink {
    const struct row_kind *kind;
    row_fn *take;
    void *context;
};

/* `sink` is NULL for a statement that gives no rows. */
bool http_query(struct http *http, const char *statement, const struct row_sink *sink, struct error *error);
/* Returns once every shard has written the rows. Adds their compressed size to `*bytes`. */
bool http_insert(struct http *http, const char *statement, const struct buffer *rows, uint64_t *bytes,
                 struct error *error);
