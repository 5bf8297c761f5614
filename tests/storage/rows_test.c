#include "storage/clickhouse/binary.h"
#include "storage/rows/batch.h"
#include "storage/rows/chain_order.h"
#include "tests/support.h"

static int compare_rows(const struct cell *a, const struct cell *b)
{
    int order = COMPARE(a[0].number, b[0].number);

    order = order ? order : strcmp(a[1].data, b[1].data);
    return order ? order : COMPARE(a[2].number, b[2].number);
}

Test(rows, a_batch_gives_back_every_row_in_order)
{
    struct batch batch = {0};
    struct cell row[MAX_CELLS], before[MAX_CELLS];
    uint64_t seed = 1, sum = 0;
    size_t count = 20000;

    for (size_t i = 0; i < count; i++) {
        int64_t number = (int64_t)draw(&seed, 3) << 8 * draw(&seed, 8);
        char text[40] = "";

        for (size_t at = 0, length = draw(&seed, sizeof text); at < length; at++)
            text[at] = (char)(draw(&seed, 20) ? 'a' : 1 + draw(&seed, 255));
        batch_add(
            &batch,
            (struct cell[]){cell_number(draw(&seed, 3) * 200), cell_text(text), cell_number(number), cell_text(text)},
            4);
        sum += (uint64_t)number + strlen(text);
    }
    batch_sort(&batch);
    for (bool first = true; batch_next(&batch, row); first = false, count--) {
        cr_assert(first || compare_rows(before, row) <= 0);
        cr_assert(row[1].size == row[3].size && !memcmp(row[1].data, row[3].data, row[3].size));
        sum -= (uint64_t)row[2].number + row[1].size;
        memcpy(before, row, sizeof row);
    }
    cr_assert(!count && !sum);
    batch_clear(&batch);
}

static uint32_t draw_name(struct facts *facts, uint64_t *seed)
{
    struct name_buffer name = {0};

    for (size_t labels = draw(seed, 4); labels--;) {
        uint8_t length = (uint8_t)(1 + draw(seed, draw(seed, 4) ? 4 : 32));

        name.wire[name.size++] = length;
        while (length--)
            name.wire[name.size++] = draw(seed, 4) ? 'a' : (uint8_t) "-0_z"[draw(seed, 4)];
    }
    return facts_name_id(facts, name.size ? name_of(&name) : NAME_LITERAL("\1*"));
}

Test(rows, chains_are_ordered_by_their_stored_key)
{
    static const int64_t shape_ids[] = {700, 2, 31};
    struct facts facts = {0};
    struct chain_order order = {.facts = &facts};
    uint64_t seed = 2;
    size_t count = 0;

    for (size_t i = 0; i < 5000; i++) {
        struct chain_fact chain = {.bucket = draw(&seed, 3) * (LAST_TIME / 2 / HOUR * HOUR)};

        chain.name = draw_name(&facts, &seed);
        chain.shape = draw(&seed, COUNT_OF(shape_ids));
        facts_add_chain(&facts, &chain);
    }
    chain_order_fill(&order, shape_ids);
    for (const struct chain_fact *chain, *before = NULL; (chain = chain_order_next(&order)); before = chain) {
        if (!count++)
            continue;

        struct name_text first = name_text(facts_name(&facts, before->name));
        struct name_text second = name_text(facts_name(&facts, chain->name));
        struct cell a[] = {cell_number(before->bucket), cell_text(first.text), cell_number(shape_ids[before->shape])};
        struct cell b[] = {cell_number(chain->bucket), cell_text(second.text), cell_number(shape_ids[chain->shape])};
        cr_assert_lt(compare_rows(a, b), 0, "%s, %s", first.text, second.text);
    }
    cr_assert_eq(count, facts.chains.count);
    chain_order_free(&order);
    facts_free(&facts);
}

Test(rows, row_binary_is_read_only_when_a_row_is_all_there)
{
    static const uint8_t start[] = {0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2, 'd', 'b', 0x80, 1};
    static const struct column columns[] = {{.type = COLUMN_NUMBER}, {.type = COLUMN_TEXT}, {.type = COLUMN_SKETCH}};
    const struct row_kind kind = {"sample", COLUMNS(columns)};
    const uint64_t members[128] = {7};
    char *texts = memory_alloc(BINARY_MAX_ROW, 1);
    struct buffer out = {0};
    struct cell row[MAX_CELLS];

    cr_assert_not(binary_write(&out, &kind, (struct cell[]){cell_number(1), cell_number(1), cell_bytes("", 0)}, 3));
    cr_assert(binary_write(&out, &kind,
                           (struct cell[]){cell_number(-2), cell_text("db"), cell_bytes(members, sizeof members)}, 3));
    cr_assert(out.size == sizeof start + sizeof members && !memcmp(out.at, start, sizeof start));
    for (size_t size = 0; size <= out.size; size++) {
        struct cursor in = cursor_over(out.at, size);

        cr_assert_eq(binary_read(&in, &kind, row, texts), size == out.size);
        cr_assert_eq(cursor_left(&in), size == out.size ? 0 : size);
    }
    cr_assert(row[0].number == -2 && !strcmp(row[1].data, "db") && row[2].size == sizeof members);
    free(out.at);
    free(texts);
}
