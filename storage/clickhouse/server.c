#include "storage/clickhouse/server.h"

#include <limits.h>

#include "storage/rows/script.h"

#define WORD_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

enum { MAX_IDENTIFIER = 100 }; /* ClickHouse makes file names of them */

static bool check_identifier(const char *flag, const char *text, const char *letters, struct error *error)
{
    size_t length = strspn(text, letters);

    if (length && !text[length] && length <= MAX_IDENTIFIER)
        return true;
    return error_usage(error, "%s: \"%.100s\" is no name of letters, digits and underscores", flag, text);
}

struct fleet *fleet_open(const struct fleet_options *options, struct error *error)
{
    const char *database = options->database ? options->database : PACKAGE_NAME;

    if (!check_identifier("--clickhouse-database", database, WORD_LETTERS, error) ||
        (options->cluster && !check_identifier("--cluster", options->cluster, WORD_LETTERS "-", error)))
        return NULL;

    struct http *http = http_open(options, error);
    if (!http)
        return NULL;

    struct fleet *fleet = memory_alloc(1, sizeof *fleet);
    *fleet = (struct fleet){http, memory_strdup(database),
                            .cluster = memory_strdup(options->cluster ? options->cluster : "")};
    return fleet;
}

void fleet_close(struct fleet *fleet)
{
    if (!fleet)
        return;
    http_close(fleet->http);
    free(fleet->database);
    free(fleet->cluster);
    free(fleet);
}

/* A table that has gained columns has the format of the newest in its name. The caller frees it. */
static char *table_name(const struct row_kind *kind)
{
    int oldest = INT_MAX, newest = 0;

    if (!kind)
        return NULL;
    COLUMNS_EACH (column, kind) {
        oldest = MIN_OF(oldest, column->since);
        newest = MAX_OF(newest, column->since);
    }
    return newest > oldest ? memory_printf("%s_%d", kind->table, newest) : memory_strdup(kind->table);
}

char *fleet_statement(const struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks)
{
    char *table = table_name(blanks->kind), *newer_table = table_name(blanks->newer);
    const struct blank values[] = {
        {"fleet_table", table, 0},        {"added", blanks->added, 0},      {"newer_table", newer_table, 0},
        {"database", fleet->database, 0}, {"cluster", fleet->cluster, 0},   {"all", *fleet->cluster ? "_all" : "", 0},
        {"sensor", NULL, blanks->sensor}, {"since", NULL, blanks->since},   {"until", NULL, blanks->until},
        {"format", NULL, blanks->format}, {"shards", NULL, blanks->shards}, {0},
    };
    char *text = script_fill(script, name, blanks->kind, values);

    free(table);
    free(newer_table);
    return text;
}

/* The server takes one statement at a time. In a script, a semicolon at the end of a line parts two. */
bool fleet_run(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
               const struct row_sink *sink, struct error *error)
{
    char *text = fleet_statement(fleet, script, name, blanks);
    bool done = true;

    for (char *statement = text, *end; done && statement; statement = end ? end + 2 : NULL) {
        end = strstr(statement, ";\n");
        if (end)
            *end = '\0';
        done = http_query(fleet->http, statement, sink, error);
    }
    free(text);
    return done;
}

/* `context` points to where the numbers go. A second row is not valid. */
static bool take_numbers(void *context, const struct cell *row)
{
    int64_t *const **out = context;
    bool is_first = **out;

    for (; **out; ++*out)
        ***out = row++->number;
    return is_first;
}

bool fleet_numbers(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
                   int64_t *const *out, struct error *error)
{
    struct column columns[MAX_CELLS];
    struct row_kind numbers = {.columns = columns};

    while (out[numbers.count])
        columns[numbers.count++] = (struct column){.type = COLUMN_NUMBER};
    return fleet_run(fleet, script, name, blanks, &(struct row_sink){&numbers, take_numbers, &out}, error);
}
