/* Preloaded: SQLite is old if OLD_SQLITE is set. libpsl has no list built in, and on disk only SUFFIX_LIST. */
#include <libpsl.h>
#include <sqlite3.h>
#include <stdlib.h>

int sqlite3_libversion_number(void)
{
    return getenv("OLD_SQLITE") ? 3034001 : SQLITE_VERSION_NUMBER;
}

const psl_ctx_t *psl_builtin(void)
{
    return NULL;
}

psl_ctx_t *psl_latest(const char *fname)
{
    (void)fname;
    return psl_load_file(getenv("SUFFIX_LIST"));
}
