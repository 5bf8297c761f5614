#include "analysis/facts.h"
#include "tests/support.h"

static uint64_t numbered_member(uint32_t n)
{
    struct address client = address_from_v4((uint8_t[]){10, (uint8_t)(n >> 16), (uint8_t)(n >> 8), (uint8_t)n});

    return sketch_member(sketch_hash(&client), 0);
}

/* Databases hold these hashes. */
Test(sketch, the_hash_is_fixed)
{
    struct address v4 = parsed_address("10.0.0.1"), v6 = parsed_address("2001:db8::1");

    cr_assert_eq(sketch_hash(&v4), 0x1b0ba38f);
    cr_assert_eq(sketch_hash(&v6), 0xa4d51c7);
}

Test(sketch, is_exact_while_small_and_close_beyond)
{
    struct arena arena = {0};
    struct sketch sketch = {0};

    for (uint32_t n = 1; n <= 20000; n++) {
        sketch_add(&sketch, numbered_member(n), &arena);
        sketch_add(&sketch, numbered_member(1 + n / 2), &arena);
        cr_assert_float_eq((double)sketch_estimate(&sketch), n, n < SKETCH_SIZE ? 0.1 : 0.2 * n);
    }
    arena_free(&arena);
}

Test(sketch, joining_keeps_every_member_up_to_its_cap)
{
    struct arena arena = {0};
    struct sketch all = {0};

    for (uint32_t end = 200; end < SKETCH_MOST + 1000; end += 100) {
        struct sketch part = {0};

        for (uint32_t n = end - 200; n < end; n++)
            sketch_add(&part, numbered_member(n), &arena);
        sketch_join(&all, &part, &arena);
        cr_assert_eq(sketch_listed(&all), MIN_OF(end, SKETCH_MOST));
        cr_assert_eq(all.cut, end >= SKETCH_MOST);
        cr_assert(all.cut || sketch_estimate(&all) == end);
    }
    for (size_t i = 1; i < SKETCH_MOST; i++)
        cr_assert_lt(all.many[i - 1], all.many[i]);
    arena_free(&arena);
}

Test(sketch, merging_parts_gives_the_whole)
{
    struct arena arena = {0};
    struct sketch whole = {0}, parts[2] = {0};
    uint64_t seed = 4;

    for (int i = 0; i < 3000; i++) {
        uint64_t member = numbered_member(draw(&seed, 2000));

        sketch_add(&whole, member, &arena);
        sketch_add(&parts[draw(&seed, 2)], member, &arena);
    }
    sketch_merge(&parts[0], &parts[1], &arena);
    cr_assert_eq(parts[0].count, whole.count);
    cr_assert_arr_eq(sketch_members(&parts[0]), sketch_members(&whole), whole.count * sizeof(uint64_t));
    arena_free(&arena);
}

Test(shape, text_survives_parsing_and_damage_is_refused)
{
    static const char *const text =
        "address 10.0.0.53 probe | . nxdomain zone=0 | |.a\\032b data authoritative private wildcard=2";
    static const char *const damaged[] = {
        "", "address 10.0.0.53", "address x | . data", "mx ::1 | . wrong", "mx ::1 | . data odd", "mx ::1 | a..b data"};
    static char again[SHAPE_MAX_TEXT];
    struct arena arena = {0};
    struct shape shape;

    cr_assert(shape_parse(&shape, text, &arena));
    shape_format(again, &shape);
    assert_text(again, text);
    cr_assert_eq(shape_outcome(&shape), OUTCOME_POSITIVE);
    for (size_t i = 0; i < COUNT_OF(damaged); i++)
        cr_assert_not(shape_parse(&shape, damaged[i], &arena), "%s", damaged[i]);
    arena_free(&arena);
}

Test(facts, a_row_merges_with_one_that_was_appended)
{
    struct facts facts = {0};

    for (uint32_t name = 0; name < 100; name++) {
        *VECTOR_ADD(&facts.chains) = (struct chain_fact){.name = name, .queries = 1};
        if (name % 10 == 9)
            cr_assert_eq(facts_add_chain(&facts, &(struct chain_fact){.name = name - 5, .queries = 2})->queries, 3);
    }
    cr_assert_eq(facts.chains.count, 100);
    facts_free(&facts);
}
