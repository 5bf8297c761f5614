/*
 * An embedded .sql file of several sections, each of which starts with a line "-- name: NAME". A section is a template,
 * and its blanks are filled from the description of a kind of row:
 *
 *   {table}            the kind's table
 *   {LIST}             the names of some columns, with commas between them. The lists are `columns` (all), `key`,
 *                      `latest` (MERGE_LATEST), and of those that SQLite stores: `stored`, `stored_key`, `stored_rest`
 *   {LIST: TEMPLATE}   the same, with the template for each column. There, {column} is its name, {place} its place in
 *                      the list from 1, and {source} the expression that gives it in SQLite
 *   {NAME}             one of the caller's blanks, or else another section
 *
 * A section NAME.VARIANT takes the place of NAME. The first of these variants that exists is used: the column's name,
 * its merge (`sum`, `latest`...), `number` if ClickHouse holds it as one; the table; its scope (`bucketed`, `revised`).
 */
#pragma once

#include "storage/rows/kind.h"

/* If `text` is NULL, the number fills it. Never text from traffic. */
struct blank {
    const char *name, *text;
    int64_t number;
};

/* The section, which must exist, filled in. `kind` and `blanks` may be NULL; a NULL name ends them. Free the result. */
char *script_fill(const char *script, const char *name, const struct row_kind *kind, const struct blank *blanks);
