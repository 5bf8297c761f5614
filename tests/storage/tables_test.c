#include "storage/rows/script.h"
#include "storage/rows/tables.h"
#include "tests/storage/sample.h"

TestSuite(tables, .init = scratch_enter, .fini = scratch_leave);

static const char script[] = "\n-- name: list\n{columns: {value}} FROM {table} WHERE {latest: a.{column}} = {limit}\n"
                             "\n-- name: value\n-- A comment.\n{place}\n\n"
                             "\n-- name: value.sum\nsum({source})\n"
                             "\n-- name: value.site\n{source}\n";

Test(tables, a_template_is_filled_from_a_description)
{
    char *text = script_fill(script, "list", &profile_rows, (struct blank[]){{"limit", NULL, -7}, {0}});

    assert_text(text, "site, 2, 3, sum(lookups), 5, 6, 7, 8, 9, 10 FROM profile "
                      "WHERE a.ndots, a.short_order, a.long_order, a.kind = -7");
    free(text);
}

Test(tables, the_fleet_store_ranks_the_kinds_of_client_as_their_enum_does)
{
    static const char sql[] = {
#include "storage/clickhouse/load.sql.inc"
    };
    char *text = script_fill(sql, "rank.kind", NULL, NULL);
    const char *rest = text;

    for (enum client_kind kind = CLIENT_UNKNOWN + 1; kind < CLIENT_KINDS; kind++)
        cr_assert((rest = strstr(rest, client_kind_word(kind))), "%s", client_kind_word(kind));
    free(text);
}

static const char *answer_to(char *sql)
{
    const char *answer = sql_of("a.db", sql);

    free(sql);
    return answer;
}

static void assert_table_is_as_described(const struct row_kind *kind)
{
    static const char *const types[] = {
        [CELL_NUMBER] = "INTEGER", [CELL_REAL] = "REAL", [CELL_TEXT] = "TEXT", [CELL_BYTES] = "BLOB"};
    static const char *const scope_columns[] = {
        [SCOPE_PLAIN] = "", [SCOPE_BUCKETED] = "bucket|1", [SCOPE_REVISED] = "revision|0"};
    char *stored = script_fill("\n-- name: names\n{stored: '{column}'}", "names", kind, NULL);

    COLUMNS_EACH (column, kind) {
        char *wanted = memory_printf("%s|%d", types[sqlite_cell_kind(column)], column->merge == MERGE_KEY);
        const char *found = answer_to(memory_printf(
            "SELECT type, pk > 0 FROM pragma_table_info('%s') WHERE name = '%s'", kind->table, column->name));

        cr_assert_str_eq(found, column->derived ? "" : wanted, "%s.%s is \"%s\"", kind->table, column->name, found);
        free(wanted);
    }
    assert_text(answer_to(memory_printf("SELECT name, pk FROM pragma_table_info('%s') WHERE name NOT IN (%s)",
                                        kind->table, stored)),
                scope_columns[kind->scope]);
    free(stored);
}

Test(tables, the_migrated_schema_is_as_described)
{
    store_close(must_open("a.db", STORE_CREATE));
    FACT_KINDS_EACH (kind)
        assert_table_is_as_described(kind);
    assert_table_is_as_described(&history_rows);
    assert_table_is_as_described(&metrics_rows);
    assert_table_is_as_described(&ledger_rows);
}

static bool field_fits(const struct column *column)
{
    switch (column->type) {
    case COLUMN_SMALL:
        return column->size <= sizeof(uint32_t) && (!column->size || !((uint64_t)column->most >> 8 * column->size));
    case COLUMN_FIRST:
        return column[1].type == COLUMN_LAST && column[1].offset == column->offset + sizeof(int64_t);
    case COLUMN_LAST:
        return column[-1].type == COLUMN_FIRST && column->size == sizeof(int64_t);
    case COLUMN_TEXT:
    case COLUMN_NAME:
    case COLUMN_CHAIN_NAME:
    case COLUMN_SHAPE:
        return column->size == sizeof(uint32_t);
    case COLUMN_CLIENT:
        return column->size == sizeof(uint8_t);
    case COLUMN_ADDRESS:
    case COLUMN_ANSWER:
        return column->size == sizeof(struct address);
    case COLUMN_SKETCH:
    case COLUMN_WHOLE:
        return column->size == sizeof(struct sketch);
    default:
        return column->size == sizeof(int64_t);
    }
}

Test(tables, each_column_of_facts_suits_its_field)
{
    FACT_KINDS_EACH (kind) {
        cr_assert(kind->size <= sizeof(struct any_fact), "%s", kind->table);
        COLUMNS_EACH (column, kind) {
            cr_assert(field_fits(column), "%s.%s", kind->table, column->name);
            cr_assert(column->merge || kind->scope != SCOPE_BUCKETED, "%s.%s", kind->table, column->name);
            /* The fleet's loader takes an older table for the first columns. */
            cr_assert(column == kind->columns || column->since >= column[-1].since, "%s", column->name);
            /* The thread that sums chains numbers their names. */
            cr_assert(kind != &chain_rows || column->type != COLUMN_NAME, "%s", column->name);
        }
    }
}
