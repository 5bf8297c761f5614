#include <endian.h>
#include <stdio.h>

#include "storage/sqlite/connection.h"

static const char sql[] = {
#include "storage/sqlite/ledger.sql.inc"
};

static void read_entry(struct ledger_entry *entry, const struct cell *row)
{
    entry->id = (uint64_t)row[0].number;
    entry->opening = (uint64_t)row[1].number;
    entry->packets = (uint64_t)row[2].number;
    entry->digest = (uint64_t)row[3].number;
    entry->first = row[4].number;
    entry->last = row[5].number;
    memcpy(entry->marks, row[6].data, row[6].size);
    for (size_t i = 0; i < LEDGER_MARKS; i++)
        entry->marks[i] = le64toh(entry->marks[i]);
    snprintf(entry->path, sizeof entry->path, "%s", (const char *)row[7].data);
}

bool store_get_ledger(struct store *store, struct ledger *ledger, struct error *error)
{
    for (struct query rows = store_query(store, sql, "get", NO_ARGUMENTS); query_next(&rows);) {
        if (row_fits(rows.row, "nnnnnnbt") && rows.row[6].size <= sizeof ledger->entries.at->marks)
            read_entry(VECTOR_ADD(&ledger->entries), rows.row);
        else
            store_fail_row(store, "ledger");
    }
    return store_finish(store, error);
}

static void write_entry(struct store *store, const struct ledger_entry *entry)
{
    uint64_t marks[LEDGER_MARKS];
    size_t used = 0;

    for (size_t i = 0; i < LEDGER_MARKS; i++) {
        marks[i] = htole64(entry->marks[i]);
        used = marks[i] ? i + 1 : used;
    }
    store_run(store, sql, "add",
              ARGUMENTS(cell_unsigned(entry->id), cell_unsigned(entry->opening), cell_unsigned(entry->packets),
                        cell_unsigned(entry->digest), cell_number(entry->first), cell_number(entry->last),
                        cell_bytes(marks, used * sizeof *marks), cell_text(entry->path)));
}

bool store_put_ledger(struct store *store, const struct ledger *ledger, struct error *error)
{
    store_require_transaction(store);
    store_run(store, sql, "clear", NO_ARGUMENTS);
    VECTOR_EACH (entry, &ledger->entries)
        write_entry(store, entry);
    return store_finish(store, error);
}
