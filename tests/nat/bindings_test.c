#include "nat/bindings.h"

#include "base/clock.h"
#include "nat/ports.h"
#include "tests/support.h"

typedef enum bond bind_fn(struct bindings *, enum realm, const struct address *, struct address *);

struct rig {
    struct nat_map *map;
    struct bindings *bindings;
};

static struct site_binding rule(enum binding_kind kind, const char *from, const char *to)
{
    struct site_binding binding = {.kind = kind};
    struct error error;

    cr_assert(prefix_parse(&binding.from, from, &error) && prefix_parse(&binding.to, to, &error));
    return binding;
}

/* Three aliases to lend, .9, .11 and .8, shared by two pools. Holdout 10 s, idle 100 s. */
static struct rig rig_begin(uint64_t max_temporary)
{
    struct site_binding rules[] = {
        rule(BINDING_MAP, "10.0.0.53", "192.0.2.10"),
        rule(BINDING_POOL, "10.0.0.0/24", "192.0.2.8/30"),
        rule(BINDING_POOL, "10.9.0.0/24", "192.0.2.8/30"),
    };
    struct nat_map *map = nat_map_create(rules, COUNT_OF(rules));

    return (struct rig){map, bindings_create(map, &(struct binding_limits){10 * SECOND, 100 * SECOND, max_temporary})};
}

static void rig_end(struct rig *rig)
{
    bindings_destroy(rig->bindings);
    nat_map_destroy(rig->map);
}

static void expect(struct rig *rig, int seconds, bind_fn *bind, const char *text, const char *wanted)
{
    struct address address = parsed_address(text), out;

    bindings_advance(rig->bindings, seconds * SECOND);

    enum bond bond = bind(rig->bindings, address_is_private(&address) ? REALM_INSIDE : REALM_OUTSIDE, &address, &out);
    assert_text(bond == BOND_MISSING ? "missing" : address_text(&out).text, wanted);
}

Test(bindings, a_temporary_binding_lasts_while_it_is_used)
{
    struct rig rig = rig_begin(9);

    expect(&rig, 0, bindings_find, "10.0.0.1", "missing");
    expect(&rig, 0, bindings_lend, "10.0.0.1", "192.0.2.9");
    expect(&rig, 10, bindings_find, "192.0.2.9", "10.0.0.1");
    expect(&rig, 20, bindings_lend, "10.0.0.1", "192.0.2.9");
    expect(&rig, 31, bindings_find, "192.0.2.9", "missing");
    expect(&rig, 999, bindings_find, "192.0.2.10", "10.0.0.53");
    rig_end(&rig);
}

Test(bindings, an_idle_committed_binding_gets_one_more_holdout)
{
    struct rig rig = rig_begin(9);

    expect(&rig, 0, bindings_commit, "10.0.0.1", "192.0.2.9");
    expect(&rig, 0, bindings_commit, "10.0.0.2", "192.0.2.11");
    expect(&rig, 99, bindings_find, "10.0.0.2", "192.0.2.11");
    expect(&rig, 109, bindings_find, "10.0.0.1", "192.0.2.9");
    expect(&rig, 111, bindings_find, "10.0.0.2", "missing");
    rig_end(&rig);
}

Test(bindings, pools_share_aliases_and_reuse_the_longest_free)
{
    struct rig rig = rig_begin(9);

    expect(&rig, 0, bindings_lend, "10.0.0.1", "192.0.2.9");
    expect(&rig, 1, bindings_lend, "10.9.0.1", "192.0.2.11");
    expect(&rig, 2, bindings_lend, "10.0.0.2", "192.0.2.8");
    expect(&rig, 3, bindings_commit, "10.0.0.3", "missing");
    expect(&rig, 4, bindings_find, "10.0.0.1", "192.0.2.9");
    expect(&rig, 30, bindings_lend, "10.0.0.3", "192.0.2.11");
    rig_end(&rig);
}

Test(bindings, the_cap_stops_lookups_but_not_sessions)
{
    struct rig rig = rig_begin(1);

    expect(&rig, 0, bindings_lend, "10.0.0.1", "192.0.2.9");
    expect(&rig, 0, bindings_lend, "10.0.0.2", "missing");
    expect(&rig, 0, bindings_commit, "10.0.0.3", "192.0.2.11");
    expect(&rig, 0, bindings_commit, "192.0.2.9", "10.0.0.1");
    expect(&rig, 0, bindings_lend, "10.0.0.2", "192.0.2.8");
    rig_end(&rig);
}

Test(bindings, the_clock_does_not_go_back)
{
    struct rig rig = rig_begin(9);

    expect(&rig, 50, bindings_find, "10.0.0.1", "missing");
    expect(&rig, 0, bindings_lend, "10.0.0.1", "192.0.2.9");
    expect(&rig, 55, bindings_find, "10.0.0.1", "192.0.2.9");
    rig_end(&rig);
}

Test(ports, every_client_finds_its_way_back_even_past_the_last_port)
{
    struct port_table table = {0};
    struct nat_endpoint shared = {parsed_address("192.0.2.1"), 0};

    for (uint32_t i = 0; i < 70000; i++) {
        struct nat_endpoint client = {address_from_v4((uint8_t[]){10, i >> 16, i >> 8, i}), 5353};

        shared.port = ports_assign(&table, &shared.address, false, &client, i);

        const struct nat_endpoint *found = ports_client(&table, &shared, false);
        if (!found || !address_equal(&found->address, &client.address) ||
            ports_assign(&table, &shared.address, false, &client, i) != shared.port)
            cr_assert_fail("client %u is lost", i);
    }
    cr_assert_null(ports_client(&table, &shared, true));
    ports_free(&table);
}
