/*
 * Each fault is shown by a name, which the matcher itself then judges. A rule's own example has, for each star, a label
 * that no rule holds. Only a star or an open end can take such a label, and those take any other as well: so a rule
 * that matches the example matches all that the example stands for.
 */
#include "analysis/site/lint.h"

#include <stdio.h>

/* In units of about one comparison of two labels. */
#define WORK_LIMIT UINT64_C(200000000)

enum { NO_WAY = UINT8_MAX, PAIR_COST = 4 };

/* The rules so far of one set that have one number of literal labels: only those can tie. */
struct peers {
    VECTOR(uint32_t) all, loose;
    bool mixed; /* their settings are not all the same */
};

struct linter {
    const struct site *site;
    lint_fn *report;
    void *context;
    struct name_buffer fresh;
    struct peers peers[MAX_RULE_SETS][NAME_MAX_LABELS + 1];
    uint64_t work;
};

/* A pattern label by label. */
struct steps {
    struct name labels[NAME_MAX_LABELS];
    size_t count;
    bool closed;
};

static void choose_fresh_label(struct linter *linter)
{
    struct interner used = {0};
    char *text = (char *)linter->fresh.wire + 1;

    for (size_t i = 0; i < site_rule_count(linter->site); i++)
        for (struct name rest = site_compiled_rule(linter->site, i)->pattern.labels; rest.size;
             rest = name_parent(rest))
            if (rest.wire[1] == 'x')
                interner_add_name(&used, name_first_label(rest));
    for (unsigned number = 0; !number || interner_find_name(&used, name_of(&linter->fresh)) != INDEX_NONE; number++) {
        linter->fresh.wire[0] = (uint8_t)snprintf(text, NAME_MAX_LABEL, "x%.0u", number);
        linter->fresh.size = (uint8_t)(linter->fresh.wire[0] + 1);
    }
    interner_free(&used);
}

static bool append_label(const struct linter *linter, struct name_buffer *out, struct name label)
{
    return name_join(out, name_of(out), pattern_starts_with_star(label) ? name_of(&linter->fresh) : label);
}

static bool own_example(const struct linter *linter, struct name_buffer *out, struct name labels)
{
    for (out->size = 0; labels.size; labels = name_parent(labels))
        if (!append_label(linter, out, name_first_label(labels)))
            return false;
    return true;
}

static void say(const struct linter *linter, enum lint_kind kind, uint32_t rule, uint32_t other, struct name example)
{
    linter->report(linter->context, &(struct lint){kind, rule, other, example});
}

static struct rule_hit judge(const struct linter *linter, uint32_t rule, struct name name)
{
    struct rule_hit hit;

    site_match_set(linter->site, site_compiled_rule(linter->site, rule)->set, name, &hit);
    return hit;
}

static bool wins_with_tail(const struct linter *linter, uint32_t rule, struct name example, struct name tail,
                           struct name_buffer *out)
{
    return name_join(out, example, tail) && judge(linter, rule, name_of(out)).rule == rule;
}

static void check_open_end(const struct linter *linter, uint32_t rule, struct name example)
{
    struct name_buffer name;

    VECTOR_EACH (search, &linter->site->searches) {
        for (size_t i = 0; i < search->profile.suffixes; i++) {
            if (wins_with_tail(linter, rule, example, search->profile.search[i], &name) &&
                judge(linter, rule, name_of(&name)).tail) {
                say(linter, LINT_SEARCH_TAIL, rule, INDEX_NONE, name_of(&name));
                return;
            }
        }
    }
    if (wins_with_tail(linter, rule, example, NAME_LITERAL("\10stranger\7example"), &name) &&
        judge(linter, rule, name_of(&name)).tail)
        say(linter, LINT_OPEN_END, rule, INDEX_NONE, name_of(&name));
}

static struct steps steps_of(const struct compiled_rule *rule)
{
    struct steps steps;

    steps.count = 0;
    steps.closed = rule->pattern.closed;
    for (struct name rest = rule->pattern.labels; rest.size; rest = name_parent(rest))
        steps.labels[steps.count++] = name_first_label(rest);
    return steps;
}

/* Whether a pattern that has matched `done` of its labels can take one more label, of any kind, and stay there. */
static bool can_wait(const struct steps *steps, size_t done)
{
    return (done && pattern_starts_with_star(steps->labels[done - 1])) || (done == steps->count && !steps->closed);
}

enum move { MOVE_BOTH, MOVE_FIRST, MOVE_SECOND, MOVES };

static bool can_move(const struct steps pair[2], size_t i, size_t j, enum move move)
{
    if ((move != MOVE_SECOND && i == pair[0].count) || (move != MOVE_FIRST && j == pair[1].count))
        return false;
    if (move != MOVE_BOTH)
        return move == MOVE_FIRST ? can_wait(&pair[1], j) : can_wait(&pair[0], i);
    return pattern_starts_with_star(pair[0].labels[i]) || pattern_starts_with_star(pair[1].labels[j]) ||
           name_equal(pair[0].labels[i], pair[1].labels[j]);
}

struct way {
    uint8_t labels, move; /* how many are left on the shortest way to both ends, and its first move */
};

static void find_ways(const struct steps pair[2], struct way ways[][NAME_MAX_LABELS + 1])
{
    for (size_t i = pair[0].count + 1; i--;) {
        for (size_t j = pair[1].count + 1; j--;) {
            ways[i][j] = (struct way){i == pair[0].count && j == pair[1].count ? 0 : NO_WAY, MOVES};
            for (enum move move = 0; move < MOVES; move++) {
                int left = can_move(pair, i, j, move) ? ways[i + (move != MOVE_SECOND)][j + (move != MOVE_FIRST)].labels
                                                      : NO_WAY;

                if (left + 1 < ways[i][j].labels)
                    ways[i][j] = (struct way){(uint8_t)(left + 1), (uint8_t)move};
            }
        }
    }
}

/* The shortest name that both rules match. */
static bool common_example(const struct linter *linter, struct name_buffer *out, const struct compiled_rule *a,
                           const struct compiled_rule *b)
{
    const struct steps pair[2] = {steps_of(a), steps_of(b)};
    struct way ways[NAME_MAX_LABELS + 1][NAME_MAX_LABELS + 1];

    find_ways(pair, ways);
    out->size = 0;
    for (size_t i = 0, j = 0; ways[i][j].move != MOVES;) {
        enum move move = ways[i][j].move;
        bool takes_second = move == MOVE_SECOND || (move == MOVE_BOTH && pattern_starts_with_star(pair[0].labels[i]));

        if (!append_label(linter, out, takes_second ? pair[1].labels[j] : pair[0].labels[i]))
            return false;
        i += move != MOVE_SECOND;
        j += move != MOVE_FIRST;
    }
    return out->size;
}

/* A quick way to tell most pairs apart: they differ before either has a star. */
static bool heads_conflict(struct name a, struct name b)
{
    for (; a.size && b.size && !pattern_starts_with_star(a) && !pattern_starts_with_star(b);
         a = name_parent(a), b = name_parent(b))
        if (!name_equal(name_first_label(a), name_first_label(b)))
            return true;
    return false;
}

/* For a name that `rule` matches: reports it if `rule` is in a tie for it. */
static bool report_tie(const struct linter *linter, uint32_t rule, struct name name)
{
    struct rule_hit hit = judge(linter, rule, name);

    if (hit.rival == INDEX_NONE ||
        site_compiled_rule(linter->site, hit.rule)->literals != site_compiled_rule(linter->site, rule)->literals)
        return false;

    bool is_with_winner = rule_same_settings(site_rule(linter->site, rule), site_rule(linter->site, hit.rule));
    uint32_t other = is_with_winner ? hit.rival : hit.rule;

    /* A pair is reported at its later rule, and a repeated pattern as a duplicate. */
    if (other > rule || site_compiled_rule(linter->site, other)->original != other)
        return false;
    say(linter, LINT_AMBIGUOUS, rule, other, name);
    return true;
}

static bool has_inner_star(struct name labels)
{
    while (pattern_starts_with_star(labels))
        labels = name_parent(labels);
    for (; labels.size; labels = name_parent(labels))
        if (pattern_starts_with_star(labels))
            return true;
    return false;
}

/* Two closed rules of one length in literals, with at most one star in front, share no name unless they are equal. */
static bool is_loose(const struct compiled_rule *rule)
{
    return !rule->pattern.closed || rule->labels > rule->literals + 1 || has_inner_star(rule->pattern.labels);
}

static void find_tie(struct linter *linter, uint32_t number, const uint32_t *earlier, size_t count)
{
    const struct compiled_rule *rule = site_compiled_rule(linter->site, number);
    struct name_buffer name;

    for (size_t i = 0; i < count && linter->work < WORK_LIMIT; i++) {
        const struct compiled_rule *other = site_compiled_rule(linter->site, earlier[i]);

        linter->work += PAIR_COST;
        if (heads_conflict(rule->pattern.labels, other->pattern.labels) ||
            rule_same_settings(&rule->rule, &other->rule))
            continue;
        linter->work += (uint64_t)PAIR_COST * (rule->labels + 1U) * (other->labels + 1U);
        if (common_example(linter, &name, rule, other) && report_tie(linter, number, name_of(&name)))
            return;
    }
}

static void check_ambiguity(struct linter *linter, uint32_t number)
{
    const struct compiled_rule *rule = site_compiled_rule(linter->site, number);
    struct peers *peers = &linter->peers[rule->set][rule->literals];

    peers->mixed |= peers->all.count && !rule_same_settings(&rule->rule, site_rule(linter->site, peers->all.at[0]));
    if (peers->mixed && is_loose(rule))
        find_tie(linter, number, peers->all.at, peers->all.count);
    else if (peers->mixed)
        find_tie(linter, number, peers->loose.at, peers->loose.count);
    *VECTOR_ADD(&peers->all) = number;
    if (is_loose(rule))
        *VECTOR_ADD(&peers->loose) = number;
}

static void check_rule(struct linter *linter, uint32_t number)
{
    const struct compiled_rule *rule = site_compiled_rule(linter->site, number);
    struct name_buffer example, longer;

    if (rule->original != number) {
        say(linter, LINT_DUPLICATE, number, rule->original, (struct name){0});
        return;
    }
    if (own_example(linter, &example, rule->pattern.labels)) {
        uint32_t winner = judge(linter, number, name_of(&example)).rule;

        if (winner != number && !wins_with_tail(linter, number, name_of(&example), name_of(&linter->fresh), &longer)) {
            say(linter, LINT_UNREACHABLE, number, winner, name_of(&example));
            return;
        }
        check_open_end(linter, number, name_of(&example));
    }
    check_ambiguity(linter, number);
    if (has_inner_star(rule->pattern.labels))
        say(linter, LINT_INNER_STAR, number, INDEX_NONE, (struct name){0});
    if (rule->labels > rule->literals + 1)
        say(linter, LINT_MANY_STARS, number, INDEX_NONE, (struct name){0});
}

bool site_lint(const struct site *site, lint_fn *report, void *context)
{
    struct linter *linter = memory_alloc(1, sizeof *linter);

    linter->site = site;
    linter->report = report;
    linter->context = context;
    choose_fresh_label(linter);
    for (uint32_t number = 0; number < site_rule_count(site); number++)
        check_rule(linter, number);

    bool is_complete = linter->work < WORK_LIMIT;
    for (size_t set = 0; set < MAX_RULE_SETS; set++) {
        for (size_t literals = 0; literals <= NAME_MAX_LABELS; literals++) {
            VECTOR_FREE(&linter->peers[set][literals].all);
            VECTOR_FREE(&linter->peers[set][literals].loose);
        }
    }
    free(linter);
    return is_complete;
}
