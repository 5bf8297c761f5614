#include "tests/storage/sample.h"

#include <ftw.h>
#include <inttypes.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <unistd.h>

#include "analysis/counter.h"

void scratch_enter(void)
{
    char *path = memory_printf("%s/namesake-store-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");

    cr_assert(mkdtemp(path) && !chdir(path));
    free(path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void scratch_leave(void)
{
    char path[PATH_MAX];

    if (getcwd(path, sizeof path) && strstr(path, "/namesake-store-"))
        nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void sample_lookup(struct facts *facts, int64_t time, const char *client, const char *name, const char *shape_text)
{
    struct seen seen = {1, time, time};
    struct address address = parsed_address(client);
    int64_t bucket = time - time % HOUR;
    uint32_t site = facts_text_id(facts, ""), search = facts_text_id(facts, "corp.example");
    struct shape shape;

    cr_assert(shape_parse(&shape, shape_text, &facts->arena));
    struct chain_fact chain = {bucket,
                               facts_name_id(facts, NAME(name)),
                               facts_shape_id(facts, &shape),
                               seen,
                               4,
                               2,
                               900,
                               .slow_time = 700,
                               .answer = address_from_v4((uint8_t[]){10, 9, 0, address.bytes[15]})};
    sketch_add(&chain.clients, sketch_member(sketch_hash(&address), 0), &facts->arena);
    facts_add_chain(facts, &chain);
    facts_add_client(facts, &(struct client_fact){bucket, address, site, seen, 4, 1U << time % DAY / HOUR, 1});
    facts_add_profile(
        facts, &(struct profile_fact){bucket, address, site, search, seen, (uint8_t)(strlen(name) % 3), ORDER_PRE,
                                      (uint8_t)(time / SECOND % 5),
                                      (uint8_t)((uint64_t)(CLIENT_APPLE + (time - DAY_ONE) / SECOND) % CLIENT_KINDS)});
    facts_add_counter(facts, &(struct counter_fact){time - time % MINUTE, facts_text_id(facts, COUNTER_LOOKUPS), seen});
}

void sample_traffic(struct facts *facts, uint64_t seed, size_t lookups, int64_t start, int64_t span)
{
    static const char *const names[] = {"db", "host%u", "www%u.example.com", "a\\.b\\000'\\255%u.test"};

    for (size_t i = 0; i < lookups; i++) {
        int64_t time = start + draw(&seed, (uint32_t)(span / SECOND)) * SECOND;
        unsigned host = draw(&seed, 600), form = draw(&seed, COUNT_OF(names));
        char client[64], name[64];

        snprintf(client, sizeof client, host % 8 ? "10.1.%u.%u" : "2001:db8::%u:%u", host / 256, host % 256);
        snprintf(name, sizeof name, names[form], draw(&seed, 200));
        sample_lookup(facts, time, client, name, draw(&seed, 2) ? SEARCHED : DIRECT);
        if (i % 16 == 0)
            facts_add_upstream(facts, &(struct upstream_fact){time - time % HOUR, parsed_address("192.0.2.1"),
                                                              facts_name_id(facts, NAME(name)),
                                                              host % 2 ? UPSTREAM_RETURNED : UPSTREAM_NXDOMAIN,
                                                              GROUP_SRV, 1, form % 2, .seen = {1, time, time}});
    }
}

struct store *must_open(const char *path, enum store_access mode)
{
    struct error error;
    struct store *store = store_open(path, mode, &error);

    MUST(store);
    return store;
}

void must_save(const char *path, struct facts *facts)
{
    struct store *store = must_open(path, STORE_CREATE);
    struct error error;

    MUST(store_begin(store, &error) && store_add(store, facts, &error) && store_commit(store, &error));
    store_close(store);
    facts_free(facts);
    *facts = (struct facts){0};
}

void must_load(const char *path, struct window window, struct facts *facts)
{
    struct store *store = must_open(path, STORE_READ);
    struct error error;

    MUST(store_load(store, window, facts, &error));
    store_close(store);
}

struct lines {
    VECTOR(char *) list;
    struct arena arena;
};

static void add_line(struct lines *lines, const char *text, const struct seen *seen)
{
    *VECTOR_ADD(&lines->list) =
        arena_printf(&lines->arena, "%s %" PRIu64 " %" PRId64 " %" PRId64, text, seen->count, seen->first, seen->last);
}

static void add_chain_line(struct lines *lines, const struct facts *facts, const struct chain_fact *row)
{
    char shape[SHAPE_MAX_TEXT];

    shape_format(shape, facts_shape(facts, row->shape));
    add_line(lines,
             arena_printf(&lines->arena, "chain %s [%s] %s %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %u %x",
                          name_text(facts_name(facts, row->name)).text, shape, address_text(&row->answer).text,
                          row->queries, row->wasted_queries, row->wasted_time, row->slow_time, row->clients.count,
                          hash_bytes(0, sketch_members(&row->clients), row->clients.count * sizeof(uint64_t))),
             &row->lookups);
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

char *facts_dump(const struct facts *facts)
{
    struct lines lines = {0};
    char *text;
    size_t size;

    VECTOR_EACH (row, &facts->chains)
        add_chain_line(&lines, facts, row);
    VECTOR_EACH (row, &facts->clients)
        add_line(&lines,
                 arena_printf(&lines.arena, "client %s@%s %" PRIu64 " %x", address_text(&row->address).text,
                              facts_text(facts, row->site), row->queries, row->hours),
                 &row->lookups);
    VECTOR_EACH (row, &facts->profiles)
        add_line(&lines,
                 arena_printf(&lines.arena, "profile %s %s %u %u/%u %u", address_text(&row->address).text,
                              facts_text(facts, row->search), row->ndots, row->short_order, row->long_order, row->kind),
                 &row->lookups);
    VECTOR_EACH (row, &facts->upstream)
        add_line(&lines,
                 arena_printf(&lines.arena, "upstream %s %s %u %u %u %u", name_text(facts_name(facts, row->name)).text,
                              address_text(&row->server).text, row->result, row->group, row->zone_labels,
                              row->forwarded),
                 &row->seen);
    VECTOR_SORT(&lines.list, compare_lines);

    FILE *out = memory_check(open_memstream(&text, &size));
    VECTOR_EACH (line, &lines.list)
        fprintf(out, "%s\n", *line);
    fprintf(out, "lookups %" PRIu64 "\n", facts_total(facts, COUNTER_LOOKUPS));
    fclose(out);
    VECTOR_FREE(&lines.list);
    arena_free(&lines.arena);
    return text;
}

void assert_same_facts(struct facts *got, struct facts *wanted)
{
    char *a = facts_dump(got), *b = facts_dump(wanted);
    size_t line = 0;

    for (size_t i = 0; a[i] && a[i] == b[i]; i++)
        line = a[i] == '\n' ? i + 1 : line;
    cr_assert(!strcmp(a, b), "got    %.200s\nwanted %.200s", a + line, b + line);
    free(a);
    free(b);
    facts_free(got);
    facts_free(wanted);
}

static int print_row(void *out, int count, char **values, char **names)
{
    (void)names;
    for (int i = 0; i < count; i++)
        fprintf(out, "%s%s", i ? "|" : ftell(out) ? ";" : "", values[i] ? values[i] : "NULL");
    return 0;
}

const char *sql_of(const char *path, const char *sql)
{
    static char text[4096];
    FILE *out = memory_check(fmemopen(memset(text, 0, sizeof text), sizeof text - 1, "w"));
    sqlite3 *sqlite;

    cr_assert_eq(sqlite3_open(path, &sqlite), SQLITE_OK);
    cr_assert_eq(sqlite3_exec(sqlite, sql, print_row, out, NULL), SQLITE_OK, "%s", sqlite3_errmsg(sqlite));
    sqlite3_close(sqlite);
    fclose(out);
    return text;
}
