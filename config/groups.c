#include "config/groups.h"

#include <strings.h>

/* A title, a note and the heading. */
enum { MAX_CELLS = 64, MAX_ROWS_ABOVE = 3 };

#define NAME_HEADINGS "group groupname name team label scopename subnetname"

bool groups_add(struct site *site, const char *name, char *prefixes, struct origin origin, struct error *error)
{
    struct site_label label = {arena_strdup(&site->arena, name), .origin = origin};
    size_t known = site->labels.count;

    for (const char *word; (word = text_word(&prefixes, TEXT_SEPARATORS));) {
        if (!prefix_parse(&label.clients, word, error))
            return false;
        *VECTOR_ADD(&site->labels) = label;
    }
    return (*name && site->labels.count > known) ||
           error_usage(error, "a group needs a name and a prefix, such as floor2=10.1.2.0/24");
}

/* Whether it is meant as one: a slip in it is then an error, and no name. */
static bool looks_like_prefix(const char *cell)
{
    size_t length = strcspn(cell, "/ ,;");

    return (strspn(cell, "0123456789.") >= length && memchr(cell, '.', length)) ||
           (strspn(cell, "0123456789abcdefABCDEF:.") >= length && memchr(cell, ':', length));
}

struct row {
    char *cells[MAX_CELLS];
    size_t count, prefix, name, heading; /* the first cell of each sort, or `count` */
};

static void split_row(struct row *row, char *line)
{
    for (row->count = 0; row->count < MAX_CELLS && (row->cells[row->count] = text_cell(&line));)
        row->count++;
    row->prefix = row->name = row->heading = row->count;
    for (size_t i = row->count; i--;) {
        if (looks_like_prefix(row->cells[i]))
            row->prefix = i;
        else if (*row->cells[i])
            row->name = i;
        if (text_is_heading(row->cells[i], NAME_HEADINGS))
            row->heading = i;
    }
}

bool groups_read(struct site *site, struct text *text, const struct warner *warner, struct error *error)
{
    size_t known = site->labels.count, above = 0, column = MAX_CELLS;
    struct row row;

    (void)warner;
    for (char *line; (line = text_row(text));) {
        if (*line == '#' || !strncasecmp(line, "sep=", 4))
            continue;
        split_row(&row, line);
        if (row.prefix == row.count && row.name == row.count)
            continue;
        if (row.prefix == row.count && site->labels.count == known && above++ < MAX_ROWS_ABOVE) {
            column = row.heading < row.count ? row.heading : column;
            continue;
        }

        size_t name = column < row.count && column != row.prefix ? column : row.name;
        if (row.prefix == row.count || name == row.count)
            error_usage(error, "a row needs a name and a prefix, such as: floor2,10.1.2.0/24");
        else if (groups_add(site, row.cells[name], row.cells[row.prefix], text_origin(text), error))
            continue;
        return origin_blame(text_origin(text), error);
    }
    return site->labels.count > known ||
           error_usage(error, "%s: there is no group in it; a row is NAME,PREFIX", text->path);
}

bool groups_select(struct site *site, const char *who, struct origin origin, struct error *error)
{
    struct site_label chosen = {.origin = origin};

    VECTOR_EACH (label, &site->labels)
        if (!strcasecmp(label->name, who))
            chosen.name = label->name;
    if (!chosen.name && !prefix_parse(&chosen.clients, who, error))
        return !looks_like_prefix(who) &&
               error_usage(error, "\"%.100s\" is no address, no prefix, and no name given with --group", who);
    *VECTOR_ADD(&site->selection) = chosen;
    return true;
}
