#include "analysis/site/lint.h"
#include "tests/support.h"

enum { MAX_TEST_RULES = 8, MAX_TEST_LABELS = 7 };

/* A pattern or a name whose labels are single characters, without the dots. */
struct sample {
    char labels[MAX_TEST_LABELS + 1];
    bool closed;
    unsigned settings;
};

struct sample_set {
    struct sample rules[MAX_TEST_RULES];
    uint32_t count;
    struct site *site;
};

static struct name_text dotted(const char *labels, bool closed)
{
    struct name_text out = {""};

    for (size_t i = 0; labels[i]; i++) {
        out.text[2 * i] = labels[i];
        out.text[2 * i + 1] = labels[i + 1] || closed ? '.' : '\0';
    }
    return out;
}

static void add_rule(struct site *site, struct rule rule)
{
    struct error error;

    cr_assert(site_add_rule(site, &rule, &error), "%s", error.text);
}

static struct site *site_with_set(void)
{
    struct site *site = site_create();
    struct error error;

    cr_assert(site_add_rule_set(site, &error));
    return site;
}

static struct sample draw_sample(uint64_t *seed, const char *alphabet, uint32_t longest)
{
    struct sample sample = {.closed = draw(seed, 2), .settings = draw(seed, 2) ? RULE_LOCAL : RULE_PUBLIC};

    for (uint32_t i = 0, length = 1 + draw(seed, longest); i < length; i++)
        sample.labels[i] = alphabet[draw(seed, (uint32_t)strlen(alphabet))];
    return sample;
}

static struct sample_set draw_set(uint64_t *seed, uint32_t most, uint32_t longest)
{
    struct sample_set set = {.count = 1 + draw(seed, most), .site = site_with_set()};

    for (uint32_t i = 0; i < set.count; i++) {
        struct sample *rule = &set.rules[i];

        *rule = draw_sample(seed, "ab*", longest);

        struct name_text pattern = dotted(rule->labels, rule->closed);
        add_rule(set.site, (struct rule){.pattern = pattern.text, .settings = rule->settings});
    }
    return set;
}

static bool naive_matches(const char *rule, const char *name, bool closed)
{
    if (!*rule || !*name)
        return !*rule && (!closed || !*name);
    if (*rule == '*')
        return naive_matches(rule + 1, name + 1, closed) || naive_matches(rule, name + 1, closed);
    return *rule == *name && naive_matches(rule + 1, name + 1, closed);
}

static size_t literals(const struct sample *rule)
{
    size_t count = 0;

    for (const char *label = rule->labels; *label; label++)
        count += *label != '*';
    return count;
}

static struct rule_hit naive_winner(const struct sample_set *set, const char *name)
{
    struct rule_hit hit = {INDEX_NONE, INDEX_NONE, false};
    size_t best = 0;

    for (uint32_t i = 0; i < set->count; i++) {
        size_t rank = 100 * literals(&set->rules[i]) + strlen(set->rules[i].labels);

        if (rank > best && naive_matches(set->rules[i].labels, name, set->rules[i].closed)) {
            hit = (struct rule_hit){i, INDEX_NONE, !naive_matches(set->rules[i].labels, name, true)};
            best = rank;
        }
    }
    for (uint32_t i = 0; best && i < set->count; i++)
        if (literals(&set->rules[i]) == best / 100 && set->rules[i].settings != set->rules[hit.rule].settings &&
            naive_matches(set->rules[i].labels, name, set->rules[i].closed))
            hit.rival = i;
    return hit;
}

Test(rules, agree_with_a_naive_matcher)
{
    uint64_t seed = 1;
    unsigned ambiguous = 0, tails = 0;

    for (int round = 0; round < 500; round++) {
        struct sample_set set = draw_set(&seed, MAX_TEST_RULES, 5);

        for (int i = 0; i < 100; i++) {
            struct sample name = draw_sample(&seed, "aabbc", MAX_TEST_LABELS);
            struct name_text text = dotted(name.labels, false);
            struct rule_hit got, wanted = naive_winner(&set, name.labels);

            site_match_set(set.site, 0, NAME(text.text), &got);
            if (got.rule != wanted.rule || got.tail != wanted.tail ||
                (got.rival == INDEX_NONE) != (wanted.rival == INDEX_NONE))
                cr_assert_fail("round %d, name %s", round, text.text);
            ambiguous += got.rival != INDEX_NONE;
            tails += got.tail;
        }
        site_destroy(set.site);
    }
    cr_assert(ambiguous > 1000 && tails > 1000);
}

Test(rules, many_stars_do_not_backtrack)
{
    char pattern[NAME_MAX_LABELS + 1] = "", name[NAME_MAX_LABELS + 1] = "";
    struct site *site = site_with_set();
    struct rule_hit hit;

    for (size_t i = 0; i < 60; i++)
        pattern[i] = "*a"[i % 2];
    pattern[60] = 'b';
    memset(name, 'a', NAME_MAX_LABELS);

    struct name_text rule = dotted(pattern, true), miss = dotted(name, false);
    name[NAME_MAX_LABELS - 1] = 'b';

    struct name_text match = dotted(name, false);
    add_rule(site, (struct rule){.pattern = rule.text});
    cr_assert_not(site_match_set(site, 0, NAME(miss.text), &hit));
    cr_assert(site_match_set(site, 0, NAME(match.text), &hit));
    site_destroy(site);
}

Test(rules, the_later_set_holds_for_each_setting)
{
    struct site *site = site_with_set();
    struct ruling ruling;
    struct error error;

    add_rule(site, (struct rule){"*.example", .settings = RULE_LOCAL | RULE_IMPORTANCE, .importance = 0.5, .tag = "a"});
    cr_assert(site_add_rule_set(site, &error));
    add_rule(site, (struct rule){"*", .settings = RULE_PUBLIC, .tag = "b"});
    site_match(site, NAME("www.example"), &ruling);
    cr_assert_eq(ruling.count, 2);
    cr_assert_eq(ruling.settings.settings, RULE_PUBLIC | RULE_IMPORTANCE);
    cr_assert_eq(ruling.settings.importance, 0.5);
    assert_text(ruling.settings.tag, "b");
    site_destroy(site);
}

struct verdicts {
    uint32_t dead; /* a bit for each rule */
    bool tie;
};

static void note_lint(void *context, const struct lint *lint)
{
    struct verdicts *verdicts = context;

    if (lint->kind == LINT_DUPLICATE || lint->kind == LINT_UNREACHABLE)
        verdicts->dead |= 1U << lint->rule;
    verdicts->tie |= lint->kind == LINT_AMBIGUOUS;
}

/* Tries every name of up to six labels, which is enough for two rules of three. */
static struct verdicts try_all_names(const struct sample_set *set)
{
    struct verdicts verdicts = {.dead = (1U << set->count) - 1};

    for (unsigned code = 1; code < 1093; code++) {
        char name[MAX_TEST_LABELS + 1] = "";

        for (unsigned rest = code, i = 0; rest; rest = (rest - 1) / 3)
            name[i++] = "abc"[(rest - 1) % 3];

        struct rule_hit hit = naive_winner(set, name);
        if (hit.rule != INDEX_NONE)
            verdicts.dead &= ~(1U << hit.rule);
        verdicts.tie |= hit.rival != INDEX_NONE;
    }
    return verdicts;
}

Test(rules, lint_agrees_with_trying_every_name)
{
    uint64_t seed = 2;
    unsigned dead = 0, ties = 0;

    for (int round = 0; round < 1500; round++) {
        struct sample_set set = draw_set(&seed, round % 2 ? 2 : 6, 3);
        struct verdicts got = {0}, wanted = try_all_names(&set);

        cr_assert(site_lint(set.site, note_lint, &got));
        cr_assert_eq(got.dead, wanted.dead, "round %d", round);
        cr_assert(!got.tie || wanted.tie, "round %d", round);
        if (set.count == 2 && !wanted.dead)
            cr_assert_eq(got.tie, wanted.tie, "round %d", round);
        dead += got.dead != 0;
        ties += got.tie;
        site_destroy(set.site);
    }
    cr_assert(dead > 100 && ties > 100);
}
