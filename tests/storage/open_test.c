#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/counter.h"
#include "storage/sqlite/schema.h"
#include "tests/storage/sample.h"

enum { NOBODY = 65534 };

TestSuite(open, .init = scratch_enter, .fini = scratch_leave);

/* The caller frees it. */
static char *contents_of(const char *path, size_t *size)
{
    FILE *file = memory_check(fopen(path, "rb"));
    char *data = memory_alloc(1 << 20, 1);

    *size = fread(data, 1, (1 << 20) - 1, file);
    fclose(file);
    return data;
}

static void assert_refused_untouched(const char *path, const char *wanted)
{
    size_t size, size_after;
    char *before = contents_of(path, &size), *journal = memory_printf("%s-wal", path);
    struct error error;

    for (enum store_access mode = STORE_READ; mode <= STORE_CREATE; mode++) {
        cr_assert_null(store_open(path, mode, &error));
        cr_assert(strstr(error.text, wanted), "%s", error.text);
    }

    char *after = contents_of(path, &size_after);
    cr_assert(size == size_after && !memcmp(before, after, size));
    cr_assert(access(journal, F_OK));
    free(before);
    free(after);
    free(journal);
}

static void save_one_lookup(const char *path)
{
    struct facts facts = {0};

    sample_lookup(&facts, DAY_ONE, "10.0.0.1", "db", SEARCHED);
    must_save(path, &facts);
}

static uint64_t lookups_in(const char *path)
{
    struct facts facts = {0};

    must_load(path, ALL_TIME, &facts);
    uint64_t lookups = facts_total(&facts, COUNTER_LOOKUPS);
    facts_free(&facts);
    return lookups;
}

Test(open, a_new_database_is_marked_and_not_world_readable)
{
    struct stat status;

    umask(0);
    store_close(must_open("odd ?name%41#.db", STORE_CREATE));
    assert_text(sql_of("odd ?name%41#.db", "PRAGMA application_id; PRAGMA user_version; PRAGMA journal_mode"),
                "1852666731;2;wal");

    struct store *store = must_open("odd ?name%41#.db", STORE_UPDATE);
    cr_assert(!stat("odd ?name%41#.db", &status) && (status.st_mode & 0777) == 0640);
    cr_assert(!stat("odd ?name%41#.db-wal", &status) && (status.st_mode & 0777) == 0640);
    store_close(store);
}

Test(open, what_is_not_ours_is_refused_untouched)
{
    FILE *notes = memory_check(fopen("notes", "w"));

    fputs("not a database\n", notes);
    fclose(notes);
    assert_refused_untouched("notes", "notes: this is not a namesake database");

    sql_of("plain.db", "PRAGMA journal_mode = WAL; CREATE TABLE chain (x)");
    assert_refused_untouched("plain.db", "another program's database");
    sql_of("marked.db", "PRAGMA application_id = 7");
    assert_refused_untouched("marked.db", "another program's database");

    save_one_lookup("new.db");
    sql_of("new.db", "PRAGMA user_version = 1000");
    assert_refused_untouched("new.db", "has format 1000");
}

Test(open, only_a_writer_of_traffic_makes_a_database)
{
    struct error error;

    cr_assert_null(store_open("none.db", STORE_READ, &error));
    cr_assert_null(store_open("none.db", STORE_UPDATE, &error));
    cr_assert(access("none.db", F_OK));
    cr_assert_null(store_open(".", STORE_CREATE, &error));
    assert_text(error.text, ".: this is a directory, not a database");
    cr_assert_null(store_open("no/such.db", STORE_CREATE, &error));
    assert_text(error.text, "no/such.db: cannot create the database: No such file or directory");

    close(creat("empty.db", 0600));
    cr_assert_null(store_open("empty.db", STORE_READ, &error));
    save_one_lookup("empty.db");
    cr_assert_eq(lookups_in("empty.db"), 1);
}

/* Every format so far, then `script`. */
static struct store *open_with_next_format(const char *script, enum store_access mode, struct error *error)
{
    const char *scripts[64];

    memcpy(scripts, current_schema.scripts, (size_t)current_schema.format * sizeof *scripts);
    scripts[current_schema.format] = script;
    return store_open_schema("a.db", mode, &(struct schema){scripts, current_schema.format + 1}, error);
}

Test(open, a_migration_happens_once_and_whole_or_not_at_all)
{
    const char *good = "UPDATE chain SET lookups = 10 * lookups", *bad = "DELETE FROM chain; no such statement";
    struct error error;

    save_one_lookup("a.db");
    cr_assert_null(open_with_next_format(bad, STORE_UPDATE, &error));
    cr_assert_eq(lookups_in("a.db"), 1);
    for (int i = 0; i < 2; i++) {
        struct store *store = open_with_next_format(good, STORE_UPDATE, &error);

        MUST(store);
        store_close(store);
    }
    assert_text(sql_of("a.db", "SELECT lookups FROM chain"), "10");
    assert_refused_untouched("a.db", "for a newer namesake");
}

Test(open, a_reader_migrates_a_copy)
{
    struct facts facts = {0};
    struct error error;

    save_one_lookup("a.db");
    struct store *store = open_with_next_format("UPDATE chain SET lookups = 10", STORE_READ, &error);
    MUST(store && store_load(store, ALL_TIME, &facts, &error));
    cr_assert_eq(facts.chains.at[0].lookups.count, 10);
    store_close(store);
    facts_free(&facts);
    assert_text(sql_of("a.db", "SELECT lookups FROM chain"), "1");
    cr_assert_eq(lookups_in("a.db"), 1);
}

static void make_format_1(const char *path)
{
    size_t size;
    char *dump = contents_of(SOURCE_DIR "/tests/storage/format-1.sql", &size);

    sql_of(path, dump);
    sql_of(path, "PRAGMA journal_mode = WAL");
    free(dump);
}

Test(open, a_database_of_format_1_can_be_read_and_added_to)
{
    struct facts facts = {0}, fresh = {0};

    make_format_1("old.db");
    save_one_lookup("new.db");
    must_load("old.db", ALL_TIME, &facts);
    must_load("new.db", ALL_TIME, &fresh);
    cr_assert(facts.probes.count == 1 && facts.algs.count == 1);
    fresh.chains.at[0].slow_time = 0;
    fresh.profiles.at[0].kind = CLIENT_UNKNOWN;
    assert_same_facts(&facts, &fresh);
    save_one_lookup("old.db");
    assert_text(sql_of("old.db", "SELECT lookups, clients FROM lookups"), "2|1");
    assert_text(sql_of("old.db", "SELECT slow_time FROM chain; SELECT kind FROM profiles"), "700;apple");
}

Test(open, a_writer_shares_the_database_once_it_has_migrated_it)
{
    make_format_1("a.db");

    struct store *store = must_open("a.db", STORE_UPDATE);
    save_one_lookup("a.db");
    cr_assert_eq(lookups_in("a.db"), 2);
    store_close(store);
}

Test(open, one_who_may_only_read_can_read_format_1)
{
    static const struct {
        mode_t file, folder;
    } modes[] = {{0444, 0555}, {0444, 0777}, {0666, 0555}};
    bool is_root = !geteuid();

    make_format_1("a.db");
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        cr_assert(!chmod("a.db", modes[i].file) && !chmod(".", modes[i].folder));
        if (is_root && seteuid(NOBODY))
            cr_skip_test("root cannot become another user here");
        cr_assert_eq(lookups_in("a.db"), 1);
        cr_assert((!is_root || !seteuid(0)) && !chmod(".", 0700));
        cr_assert(access("a.db-wal", F_OK) && access("a.db-shm", F_OK));
    }
    assert_text(sql_of("a.db", "PRAGMA user_version"), "1");
}

Test(open, one_who_may_only_read_can_do_so_and_notices_a_writer)
{
    bool is_root = !geteuid();
    struct facts facts = {0};
    struct error error;

    save_one_lookup("a.db");
    cr_assert(!chmod("a.db", 0444) && !chmod(".", 0555));
    if (is_root && seteuid(NOBODY))
        cr_skip_test("root cannot become another user here");

    struct store *store = must_open("a.db", STORE_READ);
    MUST(store_load(store, ALL_TIME, &facts, &error));
    cr_assert_eq(facts.chains.count, 1);
    cr_assert_null(store_open("a.db", STORE_UPDATE, &error));
    assert_text(error.text, "a.db: cannot write the database: Permission denied");

    cr_assert((!is_root || !seteuid(0)) && !chmod(".", 0700) && !chmod("a.db", 0644));
    cr_assert(!utimensat(AT_FDCWD, "a.db", (struct timespec[]){{1, 0}, {1, 0}}, 0));
    cr_assert_not(store_load_profiles(store, &facts, &error));
    cr_assert(strstr(error.text, "try again"), "%s", error.text);
    store_close(store);
    facts_free(&facts);
}

Test(open, a_second_writer_waits_and_is_then_told_of_the_lock)
{
    struct error error;

    save_one_lookup("a.db");
    struct store *first = must_open("a.db", STORE_UPDATE), *second = must_open("a.db", STORE_UPDATE);
    MUST(store_begin(first, &error));
    cr_assert_not(store_begin(second, &error));
    cr_assert(strstr(error.text, "a.db: the database is locked by another process"), "%s", error.text);
    MUST(store_commit(first, &error) && store_begin(second, &error) && store_commit(second, &error));
    store_close(first);
    store_close(second);
}
