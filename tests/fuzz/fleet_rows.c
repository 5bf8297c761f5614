/* Rows as ClickHouse sends them, each after a byte that chooses its table. What the loader accepts is then assessed. */
#include "analysis/assess.h"
#include "config/site_file.h"
#include "storage/clickhouse/binary.h"
#include "storage/rows/loader.h"
#include "tests/fuzz/harness/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct row_kind *const kinds[] = {
        &fleet_chain_rows, &fleet_precedent_rows, &client_rows, &profile_rows, &upstream_rows,
        &counter_rows,     &probe_rows,           &alg_rows,    &sensor_rows};
    static char texts[BINARY_MAX_ROW];
    static struct site *site;
    struct facts facts = {0};
    struct loader loader = {.facts = &facts};
    struct report report = {0};
    struct cell row[MAX_CELLS];
    struct error error;

    if (!site)
        site = site_load(&(struct settings){0}, NULL, &error);
    REQUIRE(site);
    for (struct cursor in = cursor_over(data, size); cursor_left(&in);) {
        const struct row_kind *kind = kinds[cursor_u8(&in) % COUNT_OF(kinds)];

        if (!binary_read(&in, kind->layout, row, texts))
            break;
        loader_add(&loader, kind, row);
    }
    loader_finish(&loader);
    assess(&report, &facts, site);
    report_free(&report);
    facts_free(&facts);
    return 0;
}
