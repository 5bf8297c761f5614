#include "base/sort.h"
#include "base/vector.h"
#include "tests/support.h"

static int compare_addresses(const void *a, const void *b, void *unused)
{
    (void)unused;
    return COMPARE(((const struct sort_item *)a)->item, ((const struct sort_item *)b)->item);
}

static bool first_word(const void *pair, size_t level, uint64_t *key, const void *unused)
{
    (void)unused;
    *key = level ? 0 : *(const uint64_t *)pair;
    return !level;
}

Test(sort, orders_by_key_and_then_by_the_function)
{
    enum { COUNT = 5000 };
    static struct sort_item items[COUNT];
    static uint64_t pairs[COUNT][2];
    uint64_t seed = 5;

    for (size_t i = 0; i < COUNT; i++) {
        pairs[i][0] = (uint64_t)draw(&seed, 300) << draw(&seed, 55);
        pairs[i][1] = i;
        items[COUNT - 1 - i].item = pairs[i];
    }
    sort_items(items, COUNT, &(struct sort_order){first_word, compare_addresses, NULL});
    for (size_t i = 1; i < COUNT; i++) {
        const uint64_t *before = items[i - 1].item, *pair = items[i].item;

        cr_assert(before[0] < pair[0] || (before[0] == pair[0] && before[1] < pair[1]));
    }
}

Test(sort, levels_of_text_order_as_strcmp_does)
{
    enum { COUNT = 3000, LONGEST = 40 };
    static struct sort_item items[COUNT];
    static char texts[COUNT][LONGEST + 1];
    uint64_t seed = 6;

    for (size_t i = 0; i < COUNT; i++) {
        for (size_t at = draw(&seed, LONGEST + 1); at--;)
            texts[i][at] = (char)(draw(&seed, 12) ? 'a' : 0xe9);
        items[i].item = texts[i];
    }
    sort_items(items, COUNT, &(struct sort_order){.key = sort_text_key});
    for (size_t i = 1; i < COUNT; i++)
        cr_assert_leq(strcmp(items[i - 1].item, items[i].item), 0);
}

Test(sort, ready_keys_put_greater_numbers_first_and_leave_ties_as_they_were)
{
    enum { COUNT = 5000 };
    static struct sort_item items[COUNT];
    static double numbers[COUNT];
    uint64_t seed = 7;

    for (size_t i = 0; i < COUNT; i++) {
        numbers[i] = i % 100 ? draw(&seed, 200) / 7.0 : -0.0;
        items[i] = (struct sort_item){sort_descending_key(numbers[i]), &numbers[i]};
    }
    sort_keyed_items(items, COUNT);
    for (size_t i = 1; i < COUNT; i++) {
        const double *before = items[i - 1].item, *number = items[i].item;

        cr_assert(*before > *number || (*before == *number && before < number));
    }
}
