#include "base/memory.h"
#include "tests/support.h"

Test(name, text_is_lower_case_without_the_trailing_dot)
{
    assert_text(name_text(NAME("WWW.Example.")).text, "www.example");
    assert_text(name_text(NAME(".")).text, ".");
    assert_text(name_text(NAME("a\\.b.c\\032\\\\\\255")).text, "a\\.b.c\\032\\\\\\255");
    assert_text(name_text(NAME("*.B\xc3\xbc"
                               "cher.example"))
                    .text,
                "*.xn--bcher-kva.example");
}

Test(name, any_bytes_survive_text_and_back)
{
    uint64_t seed = 1;

    for (int round = 0; round < 2000; round++) {
        struct name_buffer made = {0};

        for (uint32_t labels = draw(&seed, 5); labels; labels--) {
            uint8_t length = (uint8_t)(1 + draw(&seed, 60));

            for (made.wire[made.size++] = length; length; length--) {
                uint8_t byte = (uint8_t)draw(&seed, 256);

                made.wire[made.size++] = byte >= 'A' && byte <= 'Z' ? 'a' : byte;
            }
        }
        cr_assert(name_equal(NAME(name_text(name_of(&made)).text), name_of(&made)));
    }
}

Test(name, faults_are_named)
{
    static const char *const cases[][2] = {
        {"", "a label is empty"},
        {"a..b", "a label is empty"},
        {"a b", "a space"},
        {"a\\", "backslash"},
        {"a\\256", "backslash"},
        {"\xff.example", "not UTF-8"},
        {"-\xc3\xa9.example", "not an international name"},
        {"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "longer than 63"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct name_buffer name;
        struct error error;

        cr_assert_not(name_parse(&name, cases[i][0], NULL, &error));
        cr_assert(strstr(error.text, cases[i][1]), "%s", error.text);
    }
}

Test(name, relations_hold_only_between_whole_labels)
{
    cr_assert(name_is_under(NAME("a.corp.example"), NAME("corp.example")));
    cr_assert(name_is_under(NAME("a"), NAME(".")));
    cr_assert_not(name_is_under(NAME("a\\004corp.example"), NAME("corp.example")));
    cr_assert_eq(name_common_head(NAME("db.eng.example"), NAME("db.england")), 3);
    cr_assert_lt(name_compare(NAME("ab.z"), NAME("b.a")), 0);
    assert_text(name_text(name_last_labels(NAME("a.b.c"), 2)).text, "b.c");
}
