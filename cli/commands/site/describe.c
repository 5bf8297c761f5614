#include "cli/commands/site/describe.h"

struct origin_text origin_text(struct origin origin)
{
    struct origin_text out = {"command line"};

    if (origin.file)
        snprintf(out.text, sizeof out.text, "%s:%u", origin.file, origin.line);
    return out;
}

json_t *describe_text(const char *text)
{
    json_t *string = json_string(text);

    if (string)
        return string;

    char *copy = memory_strdup(text);
    for (char *at = copy; *at; at++)
        if (*at & 0x80)
            *at = '?';
    string = json_string(copy);
    free(copy);
    return memory_check(string);
}

void describe_print(json_t *value)
{
    json_dumpf(memory_check(value), stdout, JSON_COMPACT | JSON_REAL_PRECISION(15));
    putchar('\n');
    json_decref(value);
}
