#include "analysis/site/site.h"
#include "base/clock.h"
#include "tests/support.h"

static const char *state(const struct site *site, const char *name)
{
    const struct site_zone *zone = site_zone_of(site, NAME(name));

    return !zone ? "none" : zone->exception ? "exception" : "local";
}

Test(site, the_deepest_statement_that_reaches_a_name_holds)
{
    struct site *site = site_create();

    site_add_zone(site, &(struct site_zone){.name = NAME("corp.example")});
    site_add_zone(site, &(struct site_zone){.name = NAME("www.corp.example"), .exception = true});
    site_add_zone(site, &(struct site_zone){.name = NAME("a.www.corp.example"), .reach = REACH_NAME});
    site_add_zone(site, &(struct site_zone){.name = NAME("below.example"), .reach = REACH_BELOW});
    assert_text(state(site, "corp.example"), "local");
    assert_text(state(site, "xcorp.example"), "none");
    assert_text(state(site, "b.www.corp.example"), "exception");
    assert_text(state(site, "a.www.corp.example"), "local");
    assert_text(state(site, "x.a.www.corp.example"), "exception");
    assert_text(state(site, "below.example"), "none");
    assert_text(state(site, "x.y.below.example"), "local");
    site_destroy(site);
}

Test(site, a_zone_stated_twice_keeps_all_its_servers)
{
    struct address servers[] = {parsed_address("10.0.0.1"), parsed_address("10.0.0.2")};
    struct site *site = site_create();

    site_add_zone(site, &(struct site_zone){.name = NAME("corp"), .servers = servers + 1, .server_count = 1});
    site_add_zone(site, &(struct site_zone){.name = NAME("corp"), .servers = servers, .server_count = 2});
    site_add_zone(site, &(struct site_zone){.name = NAME("corp"), .exception = true});
    cr_assert_eq(site->local.count, 1);
    cr_assert_eq(site_zone_of(site, NAME("db.corp"))->server_count, 2);
    site_destroy(site);
}

Test(site, the_built_in_list_has_its_date_and_its_ends)
{
    struct site *site = site_create();

    cr_assert_gt(site->tlds_date, 20000 * DAY);
    cr_assert_neq(interner_find_name(&site->tlds, NAME("aaa")), INDEX_NONE);
    cr_assert_neq(interner_find_name(&site->tlds, NAME("zw")), INDEX_NONE);
    cr_assert_eq(interner_find_name(&site->tlds, NAME("corp")), INDEX_NONE);
    site_destroy(site);
}
