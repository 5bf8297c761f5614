#include "storage/rows/encode.h"
#include "storage/rows/tables.h"
#include "storage/sqlite/connection.h"

static const char sql[] = {
#include "storage/sqlite/ledger.sql.inc"
};

bool store_get_ledger(struct store *store, struct ledger *ledger, struct error *error)
{
    struct query rows = store_query(store, sql, "get", NO_ARGUMENTS_FOR(&ledger_rows));

    for (struct ledger_entry entry = {0}; query_next_into(&rows, &entry);)
        *VECTOR_ADD(&ledger->entries) = entry;
    return store_finish(store, error);
}

bool store_put_ledger(struct store *store, const struct ledger *ledger, struct error *error)
{
    struct encoder encoder = {0};
    struct cell row[MAX_CELLS];

    store_require_transaction(store);
    store_run(store, sql, "clear", NO_ARGUMENTS);
    VECTOR_EACH (entry, &ledger->entries) {
        size_t count = encode_row(&encoder, &ledger_rows, entry, row);

        store_run(store, sql, "add", (struct arguments){row, count, &ledger_rows});
    }
    return store_finish(store, error);
}
