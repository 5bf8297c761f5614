#include "config/name_list.h"

#include <strings.h>

enum { MAX_CELLS = 64 };

/* "name" and "zone" are TLDs too, but no list of TLDs in the order of the alphabet starts with them. */
#define HEADINGS "zone zones zonename name names domain domainname tld tlds gtld string label a-label suffix fqdn"

struct row {
    char *cells[MAX_CELLS];
    size_t count;
};

struct list {
    struct text *text;
    listed_name_fn *take;
    void *context;
    const struct warner *warner;
    size_t names, column;
    bool has_heading, warned;
};

static bool has_space(const char *cell)
{
    return strchr(cell, ' ');
}

static bool is_heading(const char *cell)
{
    char joined[32];
    size_t length = 0;

    for (; *cell && length < sizeof joined - 1; cell++)
        if (!strchr(" _:", *cell))
            joined[length++] = *cell;
    joined[length] = '\0';
    return text_is_among(joined, HEADINGS);
}

static bool find_heading(struct list *list, const struct row *row)
{
    for (size_t i = 0; i < row->count && !list->has_heading; i++) {
        if (is_heading(row->cells[i])) {
            list->column = i;
            return list->has_heading = true;
        }
        if (strchr(row->cells[i], '.'))
            break;
    }
    return false;
}

/* Words with spaces between them, of which the first is no domain name; or the rule under a heading. */
static bool is_title(const char *cell)
{
    return (has_space(cell) && strcspn(cell, ".") + 1 >= strcspn(cell, " ")) || !strncasecmp(cell, "sep=", 4) ||
           (*cell && !cell[strspn(cell, "-= ")]);
}

static bool take_name(struct list *list, const char *word, struct error *error)
{
    struct name_buffer name;

    /* TLDs are often written as ".corp". */
    if (!text_name(&name, word + (word[0] == '.' && word[1]), error))
        return false;
    list->names++;
    return list->take(list->context, name_of(&name), text_origin(list->text), error);
}

static bool looks_like_domain(const char *word)
{
    struct address address;
    struct name_buffer name;
    struct error ignored;

    return strchr(word, '.') && !text_server(&address, word, &ignored) && text_name(&name, word, &ignored);
}

/* Without a heading, what follows the first word of a row may be more names or may be remarks. */
static bool take_row(struct list *list, struct row *row, struct error *error)
{
    bool is_only_row = !list->names && (!list->text->next || !list->text->next[strspn(list->text->next, " \t\n")]);
    size_t words = 0;

    for (size_t i = 0; i < row->count; i++) {
        for (const char *word; (word = text_word(&row->cells[i], TEXT_SPACES));) {
            if (!words++ || looks_like_domain(word) || (is_only_row && !strchr(word, '.') && !row->cells[i])) {
                if (!take_name(list, word, error))
                    return false;
            } else if (!list->warned) {
                list->warned = true;
                warner_say(list->warner, "%s:%u: \"%.60s\" and other words after a line's name are taken as remarks",
                           list->text->path, list->text->line, word);
            }
        }
    }
    return true;
}

static bool read_row(struct list *list, char *line, struct error *error)
{
    struct row row = {0};

    while (row.count < MAX_CELLS && (row.cells[row.count] = text_cell(&line)))
        row.count++;
    if (line)
        return error_usage(error, "a line can hold at most %d cells; put each name on a line of its own", MAX_CELLS);
    if (!row.count || (!list->names && (find_heading(list, &row) || is_title(row.cells[0]))))
        return true;
    if (!list->has_heading)
        return take_row(list, &row, error);
    return list->column >= row.count || !*row.cells[list->column] || take_name(list, row.cells[list->column], error);
}

bool name_list_read(struct text *text, listed_name_fn *take, void *context, const struct warner *warner,
                    struct error *error)
{
    struct list list = {.text = text, .take = take, .context = context, .warner = warner};

    for (char *line; (line = text_line(text));)
        if (*text_cut_comment(line) && !read_row(&list, line, error))
            return origin_blame(text_origin(text), error);
    return list.names || error_usage(error, "%s: there is no name in it", text->path);
}
