#include "storage/clickhouse/server.h"

#include <inttypes.h>

#include "storage/rows/script.h"

#define WORD_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

enum { MAX_IDENTIFIER = 100 };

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
    *fleet = (struct fleet){http, memory_strdup(database), memory_strdup(options->cluster ? options->cluster : "")};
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

/* NULL for the name of a section. */
static char *blank_text(const struct fleet *fleet, const char *name, const struct blanks *blanks)
{
    const struct {
        const char *name, *text;
        int64_t number;
    } values[] = {
        {"database", fleet->database, 0}, {"cluster", fleet->cluster, 0},   {"all", *fleet->cluster ? "_all" : "", 0},
        {"table", blanks->table, 0},      {"sensor", NULL, blanks->sensor}, {"since", NULL, blanks->since},
        {"until", NULL, blanks->until},   {"format", NULL, blanks->format}, {"shards", NULL, blanks->shards},
    };

    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (!strcmp(name, values[i].name))
            return values[i].text ? memory_strdup(values[i].text) : memory_printf("%" PRId64, values[i].number);
    return NULL;
}

char *fleet_statement(const struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks)
{
    struct section section = script_section(script, name);
    struct buffer out = {0};

    for (const char *open; (open = memchr(section.at, '{', (size_t)(section.end - section.at)));) {
        char *blank = memory_printf("%.*s", (int)strcspn(open + 1, "}"), open + 1);
        char *text = blank_text(fleet, blank, blanks);

        if (!text)
            text = fleet_statement(fleet, script, blank, blanks);
        buffer_append(&out, section.at, (size_t)(open - section.at));
        buffer_append(&out, text, strlen(text));
        section.at = open + strlen(blank) + 2;
        free(text);
        free(blank);
    }
    while (section.end > section.at && section.end[-1] == '\n')
        section.end--;
    buffer_append(&out, section.at, (size_t)(section.end - section.at));
    buffer_append(&out, "", 1);
    return (char *)out.at;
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

struct numbers {
    int64_t *at;
    size_t count;
};

static bool take_numbers(void *context, const struct cell *row)
{
    struct numbers *numbers = context;
    size_t count = numbers->count;

    for (size_t i = 0; i < count; i++)
        numbers->at[i] = row[i].number;
    numbers->count = 0;
    return count;
}

bool fleet_numbers(struct fleet *fleet, const char *script, const char *name, const struct blanks *blanks,
                   const char *layout, int64_t *out, struct error *error)
{
    struct numbers numbers = {out, strlen(layout)};

    return fleet_run(fleet, script, name, blanks, &(struct row_sink){layout, take_numbers, &numbers}, error);
}
