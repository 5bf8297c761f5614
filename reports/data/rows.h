/* One row at a time, for the commands that list. A failed write is left in the stream, for ferror(). */
#pragma once

#include "reports/tables.h"

/* `columns` are paths into a row, with spaces between them; a heading is the last key. "@" before one marks a time. */
void csv_write_headings(FILE *out, const char *columns);
void csv_write_row(FILE *out, const char *columns, json_t *row, struct time_zone zone);
void json_write_line(FILE *out, const json_t *row);
