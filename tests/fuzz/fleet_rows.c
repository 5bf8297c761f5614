/* Rows as ClickHouse sends them, each after a byte that chooses its table. What the loader accepts is then assessed. */
#include "analysis/assess.h"
#include "config/site_file.h"
#include "storage/clickhouse/binary.h"
#include "storage/rows/loader.h"
#include "storage/rows/tables.h"
#include "tests/fuzz/harness/fuzz.h"

/* Any number past the kinds of facts chooses the sensors. */
static const struct row_kind *choose_kind(uint8_t number)
{
    FACT_KINDS_EACH (kind)
        if (!number--)
            return kind;
    return &sensor_rows;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char texts[BINARY_MAX_ROW];
    static struct site *site;
    struct facts facts = {0};
    struct loader loader = {.decoder = {.facts = &facts, .from_fleet = true}};
    struct report report = {0};
    struct cell row[MAX_CELLS];
    struct error error;

    if (!site)
        site = site_load(&(struct settings){0}, NULL, &error);
    REQUIRE(site);
    for (struct cursor in = cursor_over(data, size); cursor_left(&in);) {
        const struct row_kind *kind = choose_kind(cursor_u8(&in));

        if (!binary_read(&in, kind, row, texts))
            break;
        loader_add(&loader, kind, row);
    }
    loader_finish(&loader);
    assess(&report, &facts, site);
    report_free(&report);
    facts_free(&facts);
    return 0;
}
