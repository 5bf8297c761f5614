#include "analysis/site/lint.h"
#include "cli/commands/commands.h"
#include "cli/commands/site/describe.h"
#include "config/rule_file.h"
#include "config/site_file.h"

struct tally {
    struct site *site;
    bool json;
    size_t invalid, faults, advice;
};

static const char *const kind_words[] = {
    [LINT_DUPLICATE] = "duplicate",  [LINT_UNREACHABLE] = "unreachable", [LINT_AMBIGUOUS] = "ambiguous",
    [LINT_SEARCH_TAIL] = "open-end", [LINT_OPEN_END] = "open-end",       [LINT_INNER_STAR] = "star",
    [LINT_MANY_STARS] = "star",
};

/* `lint` is NULL for a line that gave no rule. */
static void print_fault(const struct tally *tally, struct origin origin, const struct lint *lint, const char *message)
{
    const char *kind = lint ? kind_words[lint->kind] : "invalid";

    if (!tally->json) {
        describe_line("%s: %s: %s", origin_text(origin).text, kind, message);
        return;
    }
    describe_print(json_pack(
        "{s:s,s:o,s:I,s:o,s:o,s:o,s:o}", "kind", kind, "file", describe_text(origin.file), "line",
        (json_int_t)origin.line, "rule",
        lint ? describe_text(site_rule(tally->site, lint->rule)->pattern) : json_null(), "other",
        lint && lint->other != INDEX_NONE ? describe_text(site_rule(tally->site, lint->other)->pattern) : json_null(),
        "name", lint && lint->example.size ? json_string(name_text(lint->example).text) : json_null(), "message",
        describe_text(message)));
}

static void report_invalid(void *context, struct origin origin, const struct error *error)
{
    struct tally *tally = context;

    tally->invalid++;
    print_fault(tally, origin, NULL, error->text);
}

/* The caller frees it. */
static char *explain(const struct site *site, const struct lint *lint)
{
    const struct rule *rule = site_rule(site, lint->rule),
                      *other = lint->other == INDEX_NONE ? rule : site_rule(site, lint->other);
    struct name_text name = name_text(lint->example);

    switch (lint->kind) {
    case LINT_DUPLICATE:
        return memory_printf("\"%s\" repeats line %u%s", rule->pattern, other->origin.line,
                             rule_same_settings(rule, other) ? "; remove it"
                                                             : ", whose other settings hold; join the two");
    case LINT_UNREACHABLE:
        return memory_printf("\"%s\" never wins: \"%s\" (line %u) takes its names, such as %s", rule->pattern,
                             other->pattern, other->origin.line, name.text);
    case LINT_AMBIGUOUS:
        return memory_printf(
            "\"%s\" and \"%s\" (line %u) differ in their settings, and both match %s with as many literal labels",
            rule->pattern, other->pattern, other->origin.line, name.text);
    case LINT_SEARCH_TAIL:
    case LINT_OPEN_END:
        return memory_printf("\"%s\" also takes %s, %s; write \"%s.\"", rule->pattern, name.text,
                             lint->kind == LINT_OPEN_END ? "in a stranger's domain" : "made by a search suffix",
                             rule->pattern);
    case LINT_INNER_STAR:
        return memory_printf("\"%s\" has a * that is not leftmost, so it takes names in zones that it does not name",
                             rule->pattern);
    default:
        return memory_printf("\"%s\" has more than one *, which invites ties with other rules", rule->pattern);
    }
}

static void report_lint(void *context, const struct lint *lint)
{
    struct tally *tally = context;
    char *message = explain(tally->site, lint);

    if (lint->kind == LINT_INNER_STAR || lint->kind == LINT_MANY_STARS)
        tally->advice++;
    else
        tally->faults++;
    print_fault(tally, site_rule(tally->site, lint->rule)->origin, lint, message);
    free(message);
}

static bool survey(struct tally *tally, const char *path, struct error *error)
{
    struct text text;
    bool ok = text_read(&text, path, error) && rule_file_survey(tally->site, &text, report_invalid, tally, error);

    text_free(&text);
    return ok;
}

/* Rule files are left out, since loading would stop at the first invalid line. */
static struct site *load_without_rule_files(const struct settings *settings, struct error *error)
{
    struct settings others = {0};

    VECTOR_EACH (setting, &settings->list)
        if (strcmp(setting->key, "rules") != 0)
            settings_add(&others, setting->key, setting->value, setting->origin);

    struct site *site = site_load(&others, NULL, error);
    settings_free(&others);
    return site;
}

static bool lint_all(const struct invocation *call, struct tally *tally, struct error *error)
{
    SETTINGS_EACH (file, &call->settings, "rules")
        if (!survey(tally, file->value, error))
            return false;
    VECTOR_EACH (path, &call->operands)
        if (!survey(tally, *path, error))
            return false;
    if (!site_rule_set_count(tally->site))
        return error_usage(error, "there are no rules; give --rules FILE, or --import a PAN-OS configuration");
    if (!site_lint(tally->site, report_lint, tally))
        warner_say(
            NULL, "too many rules have open ends or inner stars to try every pair; some ambiguous pairs may be missed");
    log_line("rules: %zu valid, %zu invalid; faults: %zu; remarks on stars: %zu", site_rule_count(tally->site),
             tally->invalid, tally->faults, tally->advice);
    if (tally->invalid)
        return error_usage(error, "%s", "");
    return !tally->faults || error_failed(error, "%s", "");
}

static bool run(const struct invocation *call, struct error *error)
{
    struct tally tally = {0};

    if (!invocation_wants_json(call, &tally.json, error))
        return false;
    tally.site = load_without_rule_files(&call->settings, error);

    bool ok = tally.site && lint_all(call, &tally, error);
    site_destroy(tally.site);
    return ok;
}

const struct command rules_lint_command = {
    .name = "rules lint",
    .operands = "[FILE...]",
    .summary = "find faults in rule sets",
    .description =
        "Finds invalid, duplicate and unreachable rules, ambiguous pairs, open ends that a search suffix or a "
        "stranger's domain can satisfy, and ill-placed stars. It reads each FILE, and the rules of --rules and "
        "--import.\nExit status: 2 if a rule is invalid, 1 for any other fault but a star's place, else 0.",
    .example = "namesake rules lint --rules site.rules --search corp.example",
    .flags = {site_flags, format_flags},
    .most_operands = ANY_NUMBER,
    .run = run,
};
