#include "base/interner.h"
#include "tests/support.h"

static bool holds(const struct index *index, uint32_t hash, uint32_t wanted)
{
    INDEX_EACH (item, index, hash)
        if (item == wanted)
            return true;
    return false;
}

Test(index, agrees_with_an_array_through_adds_and_removals)
{
    enum { ITEMS = 300 };
    struct index index = {0};
    bool present[ITEMS] = {0};
    uint64_t seed = 2;

    for (int round = 0; round < 20000; round++) {
        uint32_t item = draw(&seed, ITEMS), hash = UINT32_MAX - item % 37 * 3; /* runs that collide and wrap */

        cr_assert_eq(holds(&index, hash, item), present[item]);
        if (present[item])
            index_remove(&index, hash, item);
        else
            index_add(&index, hash, item);
        present[item] = !present[item];
    }
    index_free(&index);
}

Test(interner, numbers_strings_in_order_of_arrival)
{
    struct interner names = {0};

    cr_assert_eq(interner_find_name(&names, NAME("a")), INDEX_NONE);
    cr_assert_eq(interner_add_name(&names, NAME("a")), 0);
    cr_assert_eq(interner_add_name(&names, NAME(".")), 1);
    cr_assert_eq(interner_add_name(&names, NAME("A.")), 0);
    assert_text(name_text(interner_name(&names, 0)).text, "a");
    interner_free(&names);
}
