#include "reports/listings/ruling.h"

#include "config/rule_file.h"
#include "reports/listings/describe.h"

enum { MAX_RUNNERS_UP = 10 };

/* The rules of a winner's set that match too, the best first. */
struct runners_up {
    const struct site *site;
    uint32_t winner;
    VECTOR(uint32_t) rules;
};

static void add_runner_up(void *context, uint32_t rule, bool tail)
{
    struct runners_up *runners = context;

    (void)tail;
    if (rule != runners->winner)
        *VECTOR_ADD(&runners->rules) = rule;
}

static int compare_rules(const void *a, const void *b, void *context)
{
    const struct runners_up *runners = context;

    return site_rule_beats(runners->site, *(const uint32_t *)a, *(const uint32_t *)b) ? -1 : 1;
}

static struct runners_up find_runners_up(const struct site *site, struct name name, uint32_t winner)
{
    struct runners_up runners = {.site = site, .winner = winner};

    site_each_match(site, site_compiled_rule(site, winner)->set, name, add_runner_up, &runners);
    if (runners.rules.count)
        qsort_r(runners.rules.at, runners.rules.count, sizeof *runners.rules.at, compare_rules, &runners);
    return runners;
}

static const char *why_it_loses(const struct site *site, uint32_t number, uint32_t winner_number)
{
    const struct compiled_rule *rule = site_compiled_rule(site, number),
                               *winner = site_compiled_rule(site, winner_number);

    if (rule->literals < winner->literals)
        return "fewer literal labels";
    return rule->labels < winner->labels ? "as many literal labels, but fewer labels"
                                         : "as many labels, but comes later";
}

static void print_rule(FILE *out, const char *role, const struct rule *rule, const char *remark)
{
    struct rule_text settings = rule_settings_text(rule);

    describe_line(out, "  %-10s %s%s%s  (%s%s%s)", role, rule->pattern, *settings.text ? "  " : "", settings.text,
                  origin_text(rule->origin).text, *remark ? "; " : "", remark);
}

static void print_hit(FILE *out, const struct site *site, struct name name, const struct rule_hit *hit)
{
    struct runners_up runners = find_runners_up(site, name, hit->rule);
    const struct rule *winner = site_rule(site, hit->rule);

    print_rule(out, "winner", winner, runners.rules.count ? "" : "the only match");
    for (size_t i = 0; i < MIN_OF(runners.rules.count, MAX_RUNNERS_UP); i++)
        print_rule(out, "runner-up", site_rule(site, runners.rules.at[i]),
                   why_it_loses(site, runners.rules.at[i], hit->rule));
    if (runners.rules.count > MAX_RUNNERS_UP)
        describe_line(out, "  %-10s %zu more", "runners-up", runners.rules.count - MAX_RUNNERS_UP);
    if (hit->rival != INDEX_NONE)
        describe_line(out, "  %-10s %s has as many literal labels and other settings", "ambiguous",
                      site_rule(site, hit->rival)->pattern);
    if (hit->tail)
        describe_line(out, "  %-10s the name goes on past the rule's end; \"%s.\" would not match it", "open end",
                      winner->pattern);
    VECTOR_FREE(&runners.rules);
}

void ruling_write_text(FILE *out, const struct site *site, struct name name, const struct ruling *ruling)
{
    describe_line(out, "%s", name_text(name).text);
    if (!ruling->count)
        describe_line(out, "  no rule matches");
    for (size_t i = 0; i < ruling->count; i++)
        print_hit(out, site, name, &ruling->hits[i]);
    if (ruling->count > 1)
        describe_line(out, "  %-10s %s", "together", rule_settings_text(&ruling->settings).text);
}

static json_t *rule_json(const struct rule *rule)
{
    return json_pack("{s:o,s:s,s:o}", "rule", describe_text(rule->pattern), "settings", rule_settings_text(rule).text,
                     "origin", describe_text(origin_text(rule->origin).text));
}

static json_t *hit_json(const struct site *site, struct name name, const struct rule_hit *hit)
{
    struct runners_up runners = find_runners_up(site, name, hit->rule);
    json_t *object = rule_json(site_rule(site, hit->rule)), *list = json_array();

    VECTOR_EACH (number, &runners.rules) {
        json_t *runner = rule_json(site_rule(site, *number));

        json_object_set_new(runner, "why", json_string(why_it_loses(site, *number, hit->rule)));
        json_array_append_new(list, runner);
    }
    json_object_set_new(object, "ambiguous", json_boolean(hit->rival != INDEX_NONE));
    json_object_set_new(object, "tail", json_boolean(hit->tail));
    json_object_set_new(object, "runners_up", list);
    VECTOR_FREE(&runners.rules);
    return object;
}

/* "rule" is the winner of the last set that has one, since that set's settings hold. */
void ruling_write_json(FILE *out, const struct site *site, struct name name, const struct ruling *ruling)
{
    json_t *winners = json_array();
    bool ambiguous = false;

    for (size_t i = 0; i < ruling->count; i++) {
        json_array_append_new(winners, hit_json(site, name, &ruling->hits[i]));
        ambiguous |= ruling->hits[i].rival != INDEX_NONE;
    }
    describe_print(
        out,
        json_pack("{s:s,s:o,s:b,s:s,s:o}", "name", name_text(name).text, "rule",
                  ruling->count ? describe_text(site_rule(site, ruling->hits[ruling->count - 1].rule)->pattern)
                                : json_null(),
                  "ambiguous", ambiguous, "settings", rule_settings_text(&ruling->settings).text, "winners", winners),
        SHORT_DIGITS);
}
