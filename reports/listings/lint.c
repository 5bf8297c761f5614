#include "reports/listings/lint.h"

#include "reports/listings/describe.h"

static const char *const kind_words[] = {
    [LINT_DUPLICATE] = "duplicate",  [LINT_UNREACHABLE] = "unreachable", [LINT_AMBIGUOUS] = "ambiguous",
    [LINT_SEARCH_TAIL] = "open-end", [LINT_OPEN_END] = "open-end",       [LINT_INNER_STAR] = "star",
    [LINT_MANY_STARS] = "star",
};

char *lint_explain(const struct site *site, const struct lint *lint)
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

void lint_write_text(FILE *out, struct origin origin, const struct lint *lint, const char *message)
{
    const char *kind = lint ? kind_words[lint->kind] : "invalid";

    describe_line(out, "%s: %s: %s", origin_text(origin).text, kind, message);
}

void lint_write_json(FILE *out, const struct site *site, struct origin origin, const struct lint *lint,
                     const char *message)
{
    const char *kind = lint ? kind_words[lint->kind] : "invalid";

    describe_print(out,
                   json_pack("{s:s,s:o,s:I,s:o,s:o,s:o,s:o}", "kind", kind, "file", describe_text(origin.file), "line",
                             (json_int_t)origin.line, "rule",
                             lint ? describe_text(site_rule(site, lint->rule)->pattern) : json_null(), "other",
                             lint && lint->other != INDEX_NONE ? describe_text(site_rule(site, lint->other)->pattern)
                                                               : json_null(),
                             "name",
                             lint && lint->example.size ? json_string(name_text(lint->example).text) : json_null(),
                             "message", describe_text(message)),
                   SHORT_DIGITS);
}
