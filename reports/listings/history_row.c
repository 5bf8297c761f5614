#include "reports/listings/history_row.h"

#include "reports/listings/describe.h"

/* The Passive DNS Common Output Format, which gives a type without a name as its number. */
void history_row_write_json(FILE *out, const struct history_row *row)
{
    json_t *type =
        strncmp(row->type, "TYPE", 4) != 0 ? json_string(row->type) : json_integer(strtol(row->type + 4, NULL, 10));
    json_t *object =
        memory_check(json_pack("{ss so ss sI sI sI}", "rrname", row->name, "rrtype", type, "rdata", row->data,
                               "time_first", (json_int_t)(row->seen.first / SECOND), "time_last",
                               (json_int_t)(row->seen.last / SECOND), "count", (json_int_t)row->seen.count));

    describe_print(out, object, ALL_DIGITS);
}
