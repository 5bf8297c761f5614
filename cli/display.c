#include "cli/display.h"

#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

const struct flag listing_flags[] = {
    {"format", "text|json|csv", "text for people (the default), one JSON object a line, or a table", 0},
    {"top", "N", "show N items of each list; 0 shows all", 0},
    {0},
};

bool display_read_top(struct document *document, const struct settings *settings, struct error *error)
{
    uint64_t top = 0;

    if (!settings_last(settings, "top"))
        return true;
    if (!settings_number(settings, "top", 0, UINT32_MAX, &top, error))
        return false;
    document->top = top ? (size_t)top : TOP_ALL;
    return true;
}

bool display_read_listing(enum listing_format *format, struct document *document, const struct settings *settings,
                          struct error *error)
{
    const struct setting *given = settings_last(settings, "format");

    *format = !given                              ? LISTING_TEXT
              : !strcasecmp(given->value, "json") ? LISTING_JSON
              : !strcasecmp(given->value, "csv")  ? LISTING_CSV
                                                  : LISTING_TEXT;
    /* A file may name one of the report's other formats, which means nothing here. */
    if (given && *format == LISTING_TEXT && !given->origin.file && strcasecmp(given->value, "text") != 0) {
        error_usage(error, "\"%.100s\" is no format here; give text, json or csv", given->value);
        return setting_blame(given, error);
    }
    display_fit_terminal(document, stdout);
    return display_read_top(document, settings, error);
}

void display_fit_terminal(struct document *document, FILE *out)
{
    const char *columns = getenv("COLUMNS"), *plain = getenv("NO_COLOR"), *terminal = getenv("TERM");
    struct winsize size;

    if (columns)
        document->columns = (unsigned)strtoul(columns, NULL, 10);
    else if (!ioctl(fileno(out), TIOCGWINSZ, &size))
        document->columns = size.ws_col;
    document->colour = isatty(fileno(out)) && !(plain && *plain) && terminal && strcmp(terminal, "dumb") != 0;
}
