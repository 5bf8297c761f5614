#include "storage/rows/script.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>

#include "storage/rows/buffer.h"

#define HEADING "\n-- name: "

struct text {
    const char *at, *end;
};

struct filling {
    struct buffer *out;
    const char *script;
    const struct blank *blanks;
    const struct row_kind *kind;
    const struct column *column; /* NULL outside a list */
    int64_t place;
};

static const char *const merge_words[] = {
    [MERGE_KEY] = "key",   [MERGE_SUM] = "sum",     [MERGE_MIN] = "min",       [MERGE_MAX] = "max",
    [MERGE_BITS] = "bits", [MERGE_UNION] = "union", [MERGE_LATEST] = "latest",
};

static const char *const scope_words[] = {[SCOPE_BUCKETED] = "bucketed", [SCOPE_REVISED] = "revised"};

static const struct list {
    const char *name;
    unsigned merges; /* a bit for each that it takes */
    bool stored_only;
} lists[] = {
    {"columns", ~0U, false}, {"key", 1U << MERGE_KEY, false},       {"latest", 1U << MERGE_LATEST, false},
    {"stored", ~0U, true},   {"stored_key", 1U << MERGE_KEY, true}, {"stored_rest", ~(1U << MERGE_KEY), true},
};

static bool text_is(struct text text, const char *word)
{
    size_t size = (size_t)(text.end - text.at);

    return !strncmp(text.at, word, size) && !word[size];
}

/* The text under a heading, less the comments at its start and the empty lines at its end. */
static struct text section_under(const char *heading)
{
    struct text section = {heading + 1, strstr(heading + 1, HEADING)};

    if (!section.end)
        section.end = section.at + strlen(section.at);
    while (section.at < section.end && !strncmp(section.at, "--", 2))
        section.at += strcspn(section.at, "\n") + 1;
    while (section.end > section.at && section.end[-1] == '\n')
        section.end--;
    return section;
}

static struct text find_section(const struct filling *filling, struct text name)
{
    const struct column *column = filling->column;
    const char *variants[] = {
        column ? column->name : NULL,
        column ? merge_words[column->merge] : NULL,
        column && fleet_cell_kind(column) == CELL_NUMBER ? "number" : NULL,
        filling->kind ? filling->kind->table : NULL,
        filling->kind ? scope_words[filling->kind->scope] : NULL,
        "",
    };
    size_t size = (size_t)(name.end - name.at), best = COUNT_OF(variants);
    const char *found = NULL;

    for (const char *heading = filling->script; (heading = strstr(heading, HEADING)); heading++) {
        const char *title = heading + strlen(HEADING);

        if (strncmp(title, name.at, size) != 0 || (title[size] != '.' && title[size] != '\n'))
            continue;

        struct text variant = {title + size + (title[size] == '.'), title + strcspn(title, "\n")};
        for (size_t i = 0; i < best; i++) {
            if (variants[i] && text_is(variant, variants[i])) {
                best = i;
                found = heading;
            }
        }
    }
    if (!found)
        abort(); /* the scripts are compiled in */
    return section_under(found);
}

static void put(const struct filling *filling, const char *text)
{
    buffer_append(filling->out, text, strlen(text));
}

/* False if none of `blanks` has the name. */
static bool put_value(const struct filling *filling, struct text name, const struct blank *blanks)
{
    char digits[sizeof "-9223372036854775808"];

    while (blanks && blanks->name && !text_is(name, blanks->name))
        blanks++;
    if (!blanks || !blanks->name)
        return false;
    if (!blanks->text)
        snprintf(digits, sizeof digits, "%" PRId64, blanks->number);
    put(filling, blanks->text ? blanks->text : digits);
    return true;
}

static bool put_described(const struct filling *filling, struct text name)
{
    const struct column *column = filling->column;

    if (filling->kind && put_value(filling, name, (struct blank[]){{"table", filling->kind->table, 0}, {0}}))
        return true;
    return column && put_value(filling, name,
                               (struct blank[]){{"column", column->name, 0},
                                                {"source", column->derived ? column->derived : column->name, 0},
                                                {"place", NULL, filling->place},
                                                {0}});
}

static void fill(const struct filling *filling, struct text template);

/* An empty template gives the names. */
static void put_list(struct filling each, const struct list *list, struct text template)
{
    assert(each.kind);
    each.place = 0;
    COLUMNS_EACH (column, each.kind) {
        if (!(list->merges >> column->merge & 1) || (list->stored_only && column->derived))
            continue;
        each.column = column;
        if (each.place++)
            put(&each, ", ");
        if (template.at < template.end)
            fill(&each, template);
        else
            put(&each, column->name);
    }
}

/* `blank` is what lies between the braces. */
static void put_blank(const struct filling *filling, struct text blank)
{
    struct text name = {blank.at, blank.at + strcspn(blank.at, ":}")};

    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        if (text_is(name, lists[i].name)) {
            put_list(*filling, &lists[i], (struct text){name.end + strspn(name.end, ": "), blank.end});
            return;
        }
    }
    if (!put_described(filling, name) && !put_value(filling, name, filling->blanks))
        fill(filling, find_section(filling, name));
}

static void fill(const struct filling *filling, struct text template)
{
    for (const char *open; (open = memchr(template.at, '{', (size_t)(template.end - template.at)));) {
        const char *close = open + 1;

        for (int depth = 1; (depth += (*close == '{') - (*close == '}')); close++)
            assert(close < template.end);
        buffer_append(filling->out, template.at, (size_t)(open - template.at));
        put_blank(filling, (struct text){open + 1, close});
        template.at = close + 1;
    }
    buffer_append(filling->out, template.at, (size_t)(template.end - template.at));
}

char *script_fill(const char *script, const char *name, const struct row_kind *kind, const struct blank *blanks)
{
    struct buffer out = {0};
    struct filling filling = {.out = &out, .script = script, .blanks = blanks, .kind = kind};

    fill(&filling, find_section(&filling, (struct text){name, name + strlen(name)}));
    buffer_append(&out, "", 1);
    return (char *)out.at;
}
