/* One object, written a row at a time and a row a line. */
#include "reports/data/rows.h"

enum { USUAL_ROWS = 1000 };

static void write_value(FILE *out, const json_t *value)
{
    const size_t style = JSON_ENCODE_ANY | JSON_REAL_PRECISION(15);
    char row[4096];
    size_t size = json_dumpb(value, row, sizeof row, style);

    /* Jansson writes to a stream a token at a time, which is slow for a million short rows. */
    if (size && size <= sizeof row)
        fwrite(row, 1, size, out);
    else
        json_dumpf(value, out, style);
}

void json_write_line(FILE *out, const json_t *row)
{
    write_value(out, row);
    fputc('\n', out);
}

static void write_table(FILE *out, const struct table *table, size_t count)
{
    fprintf(out, ",\n \"%s\": [", table->name);
    for (size_t i = 0; i < count && !ferror(out); i++) {
        json_t *row = table_row(table, i);

        fputs(i ? ",\n  " : "\n  ", out);
        write_value(out, row);
        json_decref(row);
    }
    fputc(']', out);
}

void json_write(FILE *out, const struct document *document)
{
    struct table tables[TABLE_COUNT];
    json_t *summary = tables_summary(document);
    const char *separator = "{";

    for (void *at = json_object_iter(summary); at; at = json_object_iter_next(summary, at), separator = ",\n ") {
        fprintf(out, "%s\"%s\": ", separator, json_object_iter_key(at));
        write_value(out, json_object_iter_value(at));
    }
    json_decref(summary);

    tables_list(tables, document);
    for (size_t i = 0; i < TABLE_COUNT; i++)
        write_table(out, &tables[i], table_cut(&tables[i], document, USUAL_ROWS));
    fputs("}\n", out);
}
