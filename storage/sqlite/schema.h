/* The formats of the database, and the way from each to the next. */
#pragma once

#include "storage/store.h"

enum { APPLICATION_ID = 0x6e6d736b }; /* "nmsk" */

/* Script i turns format i into format i + 1. Format 0 is an empty file. */
struct schema {
    const char *const *scripts;
    int64_t format;
};

extern const struct schema current_schema;

/* store_open() for any series of formats. */
struct store *store_open_schema(const char *path, enum store_access mode, const struct schema *schema,
                                struct error *error);

/* Fails unless the marks of a database are ours, and of a format that `schema` has. `tables` is 0 if it has none. */
void schema_accept(struct store *store, const struct schema *schema, int64_t application, int64_t format,
                   int64_t tables);
/* The format of the database, which must pass schema_accept(). */
int64_t schema_format(struct store *store, const struct schema *schema);
/* Runs the missing scripts in one transaction, so that a failure or a kill leaves the old format whole. */
void schema_migrate(struct store *store, const struct schema *schema);
