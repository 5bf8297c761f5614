#include "storage/sqlite/connection.h"

enum { MAX_LABEL = 100 }; /* a host name fits, and a line of a report still does */

static const char sql[] = {
#include "storage/sqlite/identity.sql.inc"
};

bool store_check_label(const char *text, struct error *error)
{
    if (strlen(text) > MAX_LABEL)
        return error_usage(error, "\"%.40s...\" is longer than %d bytes", text, MAX_LABEL);
    for (const char *c = text; *c; c++)
        if ((uint8_t)*c < ' ' || *c == 0x7f)
            return error_usage(error, "\"%s\" holds a control character", text);
    return true;
}

/* NULL if the two agree. */
static const char *key_conflict(const char *stored, const char *given)
{
    if (!strcmp(stored, given))
        return NULL;
    if (!*stored)
        return "holds real addresses; leave out --anonymize";
    return *given ? "was made with another --anonymize key; give that key"
                  : "holds pseudonyms; give its --anonymize key";
}

bool store_check_pseudonyms(struct store *store, const char *pseudonyms, struct error *error)
{
    const char *conflict = NULL;

    for (struct query rows = store_query(store, sql, "pseudonyms", NO_ARGUMENTS); query_next(&rows);)
        if (rows.row[0].kind == CELL_TEXT)
            conflict = key_conflict(rows.row[0].data, pseudonyms);
    return store_finish(store, error) &&
           (!conflict || error_usage(error, "%s: the database %s, or start a new one", store->path, conflict));
}

bool store_put_identity(struct store *store, const struct store_identity *identity, struct error *error)
{
    if (identity->pseudonyms && !store_check_pseudonyms(store, identity->pseudonyms, error))
        return false;
    store_require_transaction(store);
    store_run(store, sql, "put",
              ARGUMENTS(cell_text(identity->sensor), cell_text(identity->site), cell_text(identity->pseudonyms)));
    return store_finish(store, error);
}
