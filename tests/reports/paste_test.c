#include "reports/paste/paste.h"

#include "tests/support.h"

static const char *suffixes[] = {"a.example", "b.example", "c.example"};
static const char *addresses[] = {"10.0.0.1"};

/* One client, with the three suffixes. */
static struct report_group group_of(const char *kind)
{
    return (struct report_group){
        {.search = {suffixes, COUNT_OF(suffixes)}, .ndots = 3, .short_order = ORDER_PRE, .kind = kind},
        1,
        {addresses, 1}};
}

static const char *lines_of(struct arena *arena, const char *kind, struct report_fix fix, enum paste_target target)
{
    struct report_group group = group_of(kind);
    struct report report = {.groups = {&group, 1}};
    struct site *site = site_create();

    fix.name = fix_subject(&fix.change, arena);

    const char *lines = paste_lines(arena, &report, site, &fix, target);

    site_destroy(site);
    return lines;
}

#define FIX(...) ((struct report_fix){.change = {__VA_ARGS__}})
#define FOR_THE_CLIENT "# For 10.0.0.1, which now searches: a.example b.example c.example\n"

Test(paste, one_fix_gives_its_lines_or_none)
{
    struct arena arena = {0};
    struct report_fix move = FIX(FIX_MOVE_SUFFIX, .name = "a.example"), ndots = FIX(FIX_LOWER_NDOTS, .ndots = 2);

    cr_assert_str_eq(lines_of(&arena, "glibc", FIX(FIX_SERVE_LOCALLY, .name = "corp"), PASTE_DNSMASQ),
                     "local=/corp/\n");
    cr_assert_str_eq(lines_of(&arena, "glibc", move, PASTE_RESOLV_CONF),
                     FOR_THE_CLIENT "search b.example c.example a.example\n");
    cr_assert_str_eq(lines_of(&arena, "windows", move, PASTE_WINDOWS), FOR_THE_CLIENT
                     "Set-DnsClientGlobalSetting -SuffixSearchList @('b.example', 'c.example', 'a.example')\n");
    cr_assert_str_eq(lines_of(&arena, "musl", ndots, PASTE_RESOLV_CONF), FOR_THE_CLIENT "options ndots:2\n");
    cr_assert_null(lines_of(&arena, "glibc", move, PASTE_UNBOUND));
    cr_assert_null(lines_of(&arena, "glibc", move, PASTE_WINDOWS));
    cr_assert_null(lines_of(&arena, "windows", ndots, PASTE_WINDOWS));
    cr_assert_null(lines_of(&arena, "windows", ndots, PASTE_RESOLV_CONF));
    arena_free(&arena);
}

Test(paste, one_fix_that_is_not_safe_is_commented_out)
{
    struct arena arena = {0};
    struct report_fix drop = {.change = {FIX_DROP_SUFFIX, .name = "b.example"}, .broken = 7};

    cr_assert_str_eq(lines_of(&arena, "glibc", drop, PASTE_RESOLV_CONF),
                     "# Commented out: it breaks 7 lookups.\n" FOR_THE_CLIENT "# search a.example c.example\n");
    cr_assert_str_eq(lines_of(&arena, "glibc", FIX(FIX_SERVE_LOCALLY, .name = "co.uk"), PASTE_DNSMASQ),
                     "# Commented out: it would hide every public domain under co.uk.\n# local=/co.uk/\n");
    cr_assert_str_eq(lines_of(&arena, "pod", FIX(FIX_SERVE_LOCALLY, .name = "example"), PASTE_DNSMASQ),
                     "# Commented out: it would hide names of c.example, which the site answers.\n# local=/example/\n");
    arena_free(&arena);
}

Test(paste, alternatives_are_not_pasted_together)
{
    struct report_fix fixes[] = {FIX(FIX_SERVE_LOCALLY, .name = "old.corp"), FIX(FIX_SERVE_LOCALLY, .name = "corp"),
                                 FIX(FIX_MOVE_SUFFIX, .name = "a.example"), FIX(FIX_DROP_SUFFIX, .name = "a.example"),
                                 FIX(FIX_MOVE_SUFFIX, .name = "b.example")};
    struct report_group group = group_of("windows");
    struct report report = {.groups = {&group, 1}, .fixes = {fixes, COUNT_OF(fixes)}};
    struct site *site = site_create();
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);

    VECTOR_EACH (fix, &report.fixes) {
        fix->name = fix->change.name;
        fix->title = fix_title(&fix->change, &report.arena);
    }
    paste_write(out, &(struct document){.report = &report},
                &(struct paste_options){.site = site, .target = PASTE_WINDOWS});
    fclose(out);
    cr_assert(strstr(text, "2 changes to paste") && strstr(text, "-Name 'corp'") &&
                  strstr(text, "@('b.example', 'c.example', 'a.example')"),
              "%s", text);
    free(text);
    site_destroy(site);
    report_free(&report);
}
