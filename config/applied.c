#include "config/applied.h"

#include <strings.h>

enum column { STRING, STATUS, VARIANTS, HIGH_RISK, COLUMNS };

static const char *const headings[COLUMNS] = {"Primary String", "Application Status", "TLD Variants",
                                              "Label: High Risk String"};

struct export
{
    size_t places[COLUMNS]; /* from 1; 0 for a column that it lacks */
    listed_name_fn *take;
    void *context;
    struct interner *high_risk;
    size_t active;
};

static void read_heading(struct export *export, char *line)
{
    size_t place = 1;

    for (const char *cell; (cell = text_cell(&line)); place++)
        for (enum column column = 0; column < COLUMNS; column++)
            if (!strcasecmp(cell, headings[column]))
                export->places[column] = place;
}

static bool take_string(struct export *export, const char *word, char *const *cells, struct origin origin,
                        struct error *error)
{
    struct name_buffer name;

    if (!text_name(&name, word + (word[0] == '.'), error))
        return false;
    if (export->high_risk && text_is_among(cells[HIGH_RISK], "true yes"))
        interner_add_name(export->high_risk, name_of(&name));
    return export->take(export->context, name_of(&name), origin, error);
}

static bool read_application(struct export *export, char *line, struct origin origin, struct error *error)
{
    char *cells[COLUMNS] = {0};
    size_t place = 1;

    for (char *cell; (cell = text_cell(&line)); place++)
        for (enum column column = 0; column < COLUMNS; column++)
            if (export->places[column] == place)
                cells[column] = cell;
    if (!cells[STRING] || !cells[STATUS])
        return error_usage(error, "the row ends before its \"%s\"; was the download cut short?", headings[STATUS]);
    if (!text_is_among(cells[STATUS], "active"))
        return true;
    export->active++;
    /* Each variant is an A-label, with its Unicode form in brackets. */
    for (const char *word; cells[VARIANTS] && (word = text_word(&cells[VARIANTS], TEXT_SEPARATORS "\n|()"));)
        if (!strncasecmp(word, "xn--", 4) && !take_string(export, word, cells, origin, error))
            return false;
    return take_string(export, cells[STRING], cells, origin, error);
}

bool applied_read(struct text *text, listed_name_fn *take, void *context, struct interner *high_risk,
                  const struct warner *warner, struct error *error)
{
    struct export export = {.take = take, .context = context, .high_risk = high_risk};

    if (!strcasestr(text->data, headings[STRING]))
        return name_list_read(text, take, context, warner, error);
    for (char *line; (line = text_row(text));) {
        if (!export.places[STRING])
            read_heading(&export, line);
        else if (!export.places[STATUS])
            return error_usage(error, "%s: the column \"%s\" is missing; give ICANN's export as it is downloaded",
                               text->path, headings[STATUS]);
        else if (!read_application(&export, line, text_origin(text), error))
            return origin_blame(text_origin(text), error);
    }
    return export.active || error_usage(error, "%s: there is no active application in it", text->path);
}
