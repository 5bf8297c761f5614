#include "base/memory.h"
#include "base/prefix_map.h"
#include "tests/support.h"

Test(address, documentation_ranges_count_as_public)
{
    static const char *const private[] = {"10.1.2.3", "172.31.0.1", "192.168.0.1", "100.64.0.1", "fd00::1", "::1"};
    static const char *const public[] = {"172.32.0.1", "192.0.2.1", "198.18.0.1", "2001:db8::1"};

    for (size_t i = 0; i < COUNT_OF(private); i++) {
        struct address address = parsed_address(private[i]);

        cr_assert(address_is_private(&address), "%s", private[i]);
        assert_text(address_text(&address).text, private[i]);
    }
    for (size_t i = 0; i < COUNT_OF(public); i++) {
        struct address address = parsed_address(public[i]);

        cr_assert_not(address_is_private(&address), "%s", public[i]);
    }
}

Test(address, prefixes_and_reverse_names_convert_both_ways)
{
    static const char *const cases[][2] = {{"10.123.0.0/16", "123.10.in-addr.arpa"},
                                           {"192.0.2.7", "7.2.0.192.in-addr.arpa"},
                                           {"2001:db8::/32", "8.b.d.0.1.0.0.2.ip6.arpa"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct name_buffer name;
        struct prefix prefix;
        struct error error;

        cr_assert(prefix_parse(&prefix, cases[i][0], &error));
        assert_text(name_text(prefix_reverse_name(&name, &prefix)).text, cases[i][1]);
        cr_assert(prefix_from_reverse_name(&prefix, NAME(cases[i][1])));
        assert_text(prefix_text(&prefix).text, cases[i][0]);
    }
}

Test(address, a_prefix_ends_inside_an_octet)
{
    struct address in = parsed_address("10.0.1.255"), out = parsed_address("10.0.2.0");
    struct prefix prefix;
    struct error error;

    cr_assert(prefix_parse(&prefix, "10.0.1.9/23", &error));
    assert_text(prefix_text(&prefix).text, "10.0.0.0/23");
    cr_assert(prefix_contains(&prefix, &in));
    cr_assert_not(prefix_contains(&prefix, &out));
    cr_assert_not(prefix_parse(&prefix, "10.0.0.0/33", &error));
}

Test(address, a_map_finds_the_narrowest_prefix_and_the_last_of_equals)
{
    static const char *const stated[] = {"10.1.2.0/23", "10.0.0.0/8", "10.1.2.3", "fd00::/8", "10.1.2.0/23"};
    static const struct {
        const char *address;
        const char *const *wanted;
    } cases[] = {{"10.1.2.3", stated + 2},
                 {"10.1.3.9", stated + 4},
                 {"10.1.4.0", stated + 1},
                 {"fd12::1", stated + 3},
                 {"11.0.0.0", NULL}};
    struct prefix_map map = {0};

    for (size_t i = 0; i < COUNT_OF(stated); i++) {
        struct prefix prefix;

        cr_assert(prefix_parse(&prefix, stated[i], &(struct error){0}));
        prefix_map_put(&map, &prefix, stated + i);
    }
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct address address = parsed_address(cases[i].address);

        cr_assert_eq(prefix_map_find(&map, &address), cases[i].wanted, "%s", cases[i].address);
    }
    cr_assert_eq(map.lengths.count, 4);
    prefix_map_free(&map);
}
