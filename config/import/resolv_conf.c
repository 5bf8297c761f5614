/* resolv.conf gives a search list, and never a local zone. */
#include <strings.h>

#include "config/import/claims.h"

static void read_options(uint8_t *ndots, char *rest)
{
    for (const char *word; (word = text_word(&rest, TEXT_SPACES));) {
        if (!strncasecmp(word, "ndots:", strlen("ndots:"))) {
            unsigned long value = strtoul(word + strlen("ndots:"), NULL, 10);

            *ndots = (uint8_t)MIN_OF(value, MAX_NDOTS);
        }
    }
}

bool import_resolv_conf(struct import *import, struct text *text, struct error *error)
{
    struct origin origin = {0};
    char *search = NULL;
    uint8_t ndots = 0;

    (void)error;
    for (char *line; (line = text_line(text));) {
        line[strcspn(line, "#;")] = '\0';

        const char *keyword = text_word(&line, TEXT_SPACES);
        if (text_is_among(keyword, "search domain")) {
            search = text_is_among(keyword, "domain") ? text_word(&line, TEXT_SPACES) : line;
            origin = text_origin(text);
        } else if (text_is_among(keyword, "options")) {
            read_options(&ndots, line);
        } else if (keyword && !text_is_among(keyword, "nameserver sortlist lookup family")) {
            import_warn(import, text_origin(text), "\"%.60s\" is no keyword of resolv.conf", keyword);
        }
    }
    if (search)
        import_search(import, search, ndots, origin);
    else
        import_note(import, (struct origin){text->path, 1}, "the file has no search list");
    return true;
}
