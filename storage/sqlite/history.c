#include "analysis/counter.h"
#include "storage/rows/encode.h"
#include "storage/rows/tables.h"
#include "storage/sqlite/write.h"

static const char sql[] = {
#include "storage/sqlite/history.sql.inc"
};

static bool count_dropped(struct store *store, const struct seen *dropped, struct error *error)
{
    struct facts facts = {0};
    struct counter_fact counter = {dropped->last - dropped->last % MINUTE,
                                   facts_text_id(&facts, COUNTER_EVICTED "history"),
                                   {dropped->count, dropped->last, dropped->last}};

    facts_add_counter(&facts, &counter);
    bool added = store_add(store, &facts, error);
    facts_free(&facts);
    return added;
}

bool store_add_history(struct store *store, const struct history *history, const struct pseudonym_key *key,
                       struct error *error)
{
    struct batch batch = {0};
    struct encoder encoder = {0};
    struct cell row[MAX_CELLS];
    struct history_text text;

    store_require_transaction(store);
    for (uint32_t i = 0; i < history->seen.count; i++) {
        if (!history_format(history, i, key, &text))
            continue;

        struct history_row record = {text.name, text.type, text.data, history->seen.at[i]};
        batch_add(&batch, row, encode_row(&encoder, &history_rows, &record, row));
        if (batch_is_full(&batch))
            store_merge_batch(store, &history_rows, &batch);
    }
    store_merge_batch(store, &history_rows, &batch);
    return store_finish(store, error) && (!history->dropped.count || count_dropped(store, &history->dropped, error));
}

/* The statement compares text, in which a dot may also be part of a label. */
static bool is_under(const char *name_text, const char *zone_text)
{
    struct name_buffer name, zone;
    struct error unused;

    return name_parse(&name, name_text, NULL, &unused) && name_parse(&zone, zone_text, NULL, &unused) &&
           name_is_under(name_of(&name), name_of(&zone));
}

bool store_search_history(struct store *store, const struct history_search *search, history_row_fn *emit, void *context,
                          bool *kept, struct error *error)
{
    struct arguments wanted =
        ARGUMENTS_FOR(&history_rows, cell_text(search->name), cell_text(search->under), cell_text(search->data));
    struct history_row row;

    store_open_snapshot(store);
    *kept = store_number(store, sql, "is_kept", NO_ARGUMENTS);
    for (struct query rows = store_query(store, sql, "search", wanted); query_next_into(&rows, &row);) {
        if (!is_printable_ascii(row.name) || !is_printable_ascii(row.type) || !is_printable_ascii(row.data))
            store_fail_row(store, history_rows.table);
        else if (!search->under || is_under(row.name, search->under))
            emit(context, &row);
    }
    return store_close_snapshot(store, error);
}
