#include "reports/listings/describe.h"

#include <stdarg.h>

#include "base/printable.h"

struct origin_text origin_text(struct origin origin)
{
    struct origin_text out = {"command line"};

    if (origin.file)
        snprintf(out.text, sizeof out.text, "%s:%u", origin.file, origin.line);
    return out;
}

void describe_line(FILE *out, const char *format, ...)
{
    va_list arguments;
    char *line;

    va_start(arguments, format);
    if (vasprintf(&line, format, arguments) < 0)
        memory_exhausted();
    va_end(arguments);

    char *safe = printable_strdup(line);
    fprintf(out, "%s\n", safe);
    free(safe);
    free(line);
}

json_t *describe_text(const char *text)
{
    char *safe = printable_strdup(text);
    json_t *string = json_string(safe);

    free(safe);
    return memory_check(string);
}

void describe_print(FILE *out, json_t *value, unsigned digits)
{
    json_dumpf(memory_check(value), out, JSON_COMPACT | JSON_REAL_PRECISION(digits));
    fputc('\n', out);
    json_decref(value);
}
