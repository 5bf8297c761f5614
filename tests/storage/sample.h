/* Facts for the tests of storage, and a text of them by which two sets are compared. */
#pragma once

#include "storage/store.h"
#include "tests/support.h"

#define DAY_ONE (19000 * DAY)
#define SEARCHED "address 10.0.0.53 | . nxdomain zone=0 | corp.example data authoritative private"
#define DIRECT "address 10.0.0.53 uncertain | . data"

/* Asserts a call whose last argument is `&error`. */
#define MUST(call) cr_assert(call, "%s", error.text)

/* As a test's .init and .fini: it runs in an empty directory of its own. */
void scratch_enter(void);
void scratch_leave(void);

/* One lookup, in every table that the pipeline would count it in. */
void sample_lookup(struct facts *facts, int64_t time, const char *client, const char *name, const char *shape);
/* Seeded lookups and upstream messages from `start`, over `span`. */
void sample_traffic(struct facts *facts, uint64_t seed, size_t lookups, int64_t start, int64_t span);

struct store *must_open(const char *path, enum store_access mode);
/* Adds the facts in one transaction, and leaves them empty. */
void must_save(const char *path, struct facts *facts);
void must_load(const char *path, struct window window, struct facts *facts);

/* A sorted line for each row of the traffic tables, without buckets. The caller frees it. */
char *facts_dump(const struct facts *facts);
/* Frees both. */
void assert_same_facts(struct facts *got, struct facts *wanted);

/* Runs SQL as another program would. Gives the rows as "a|b;c|d", valid until the next call. */
const char *sql_of(const char *path, const char *sql);
