#include "config/rule_file.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "analysis/site/rules.h"

/* A rule is one line: a few servers, and a tag as long as a label. */
enum { MAX_SERVERS = 8, MAX_TAG = 63, MAX_TITLE = 200 };

#define SETTING_WORDS "local public server importance expect tag ignore"

struct draft {
    struct rule rule;
    struct address servers[MAX_SERVERS];
};

static bool add_server(struct draft *draft, const char *text, struct error *error)
{
    if (draft->rule.server_count == MAX_SERVERS)
        return error_usage(error, "a rule can have at most %d servers", MAX_SERVERS);
    draft->rule.servers = draft->servers;
    return text_server(&draft->servers[draft->rule.server_count++], text, error);
}

static bool set_tag(struct rule *rule, char *word, struct error *error)
{
    if (rule->tag)
        return error_usage(error, "a rule can have only one tag");
    if (!*word || strlen(word) > MAX_TAG)
        return error_usage(error, "a tag is a word of 1 to %d bytes", MAX_TAG);
    for (char *at = word; *at; at++) {
        if (!isalnum((uint8_t)*at) && !strchr("-_.:/", *at))
            return error_usage(error, "\"%s\": a tag holds only ASCII letters, digits and - _ . : /", word);
        *at = (char)tolower((uint8_t)*at);
    }
    rule->tag = word;
    return true;
}

static bool read_valued_setting(struct draft *draft, const char *key, char *value, struct error *error)
{
    if (!strcasecmp(key, "server"))
        return add_server(draft, value, error);
    if (!strcasecmp(key, "tag"))
        return set_tag(&draft->rule, value, error);
    if (!strcasecmp(key, "importance")) {
        draft->rule.settings |= RULE_IMPORTANCE;
        return text_share(&draft->rule.importance, value, error) || error_prefix(error, "importance");
    }
    if (!strcasecmp(key, "expect") && !strcasecmp(value, "negative")) {
        draft->rule.settings |= RULE_EXPECT_NEGATIVE;
        return true;
    }
    return error_usage(error,
                       "\"%.100s%s%.100s\" is no setting; the settings are local, public, server=ADDRESS, "
                       "importance=X, expect=negative, tag=WORD and ignore",
                       key, *value ? "=" : "", value);
}

static bool read_setting(struct draft *draft, char *word, struct error *error)
{
    char *value = word + strcspn(word, "=");

    if (!strcasecmp(word, "local"))
        draft->rule.settings |= RULE_LOCAL;
    else if (!strcasecmp(word, "public"))
        draft->rule.settings |= RULE_PUBLIC;
    else if (!strcasecmp(word, "ignore"))
        draft->rule.settings |= RULE_IGNORE;
    else if (*value) {
        *value = '\0';
        return read_valued_setting(draft, word, value + 1, error);
    } else if (draft->rule.server_count && strpbrk(word, ".:")) /* the rest of server=A,B */
        return add_server(draft, word, error);
    else if (*word)
        return read_valued_setting(draft, word, value, error);
    return true;
}

static bool read_rule(struct site *site, char *line, struct origin origin, struct error *error)
{
    struct draft draft = {.rule = {.pattern = text_word(&line, TEXT_SEPARATORS), .origin = origin}};

    if (!draft.rule.pattern)
        return true;
    if (strchr(draft.rule.pattern, '='))
        return error_usage(error, "\"%.100s\": the pattern comes first, then its settings", draft.rule.pattern);
    /* A spreadsheet may have put quotes around a cell that holds several settings. */
    for (char *cell; (cell = text_word(&line, TEXT_SEPARATORS));)
        for (char *word; (word = text_word(&cell, TEXT_SEPARATORS));)
            if (!read_setting(&draft, word, error))
                return false;
    if (draft.rule.settings & RULE_LOCAL && draft.rule.settings & RULE_PUBLIC)
        return error_usage(error, "a rule cannot be both local and public");
    return site_add_rule(site, &draft.rule, error);
}

/* Several words, of which the first is no likely pattern and the second no setting: a title, or a table's heading. */
static bool is_title(const char *line)
{
    char copy[MAX_TITLE], *rest = copy;

    snprintf(copy, sizeof copy, "%s", line);
    for (char *quote; (quote = strchr(copy, '"'));)
        *quote = ' ';

    const char *first = text_word(&rest, TEXT_SEPARATORS), *second = text_word(&rest, TEXT_SEPARATORS);
    if (!first || !strncasecmp(first, "sep=", 4) || text_is_among(first, "pattern patterns"))
        return true;
    return second && !strpbrk(first, ".*") && !strchr(second, '=') && !text_is_among(second, SETTING_WORDS);
}

/* The first line that should hold a rule. */
static char *skip_titles(struct text *text, const struct warner *warner)
{
    char *line;

    while ((line = text_line(text)) && (!*text_cut_comment(line) || is_title(line)))
        if (*line)
            text_warn_of_title(warner, text_origin(text), line);
    return line;
}

bool rule_file_read(struct site *site, struct text *text, const struct warner *warner, struct error *error)
{
    if (!site_add_rule_set(site, error))
        return error_prefix(error, "%s", text->path);
    for (char *line = skip_titles(text, warner); line; line = text_line(text))
        if (!read_rule(site, text_cut_comment(line), text_origin(text), error))
            return origin_blame(text_origin(text), error);
    return true;
}

bool rule_file_survey(struct site *site, struct text *text, rule_fault_fn *fault, void *context, struct error *error)
{
    if (!site_add_rule_set(site, error))
        return error_prefix(error, "%s", text->path);
    for (char *line = skip_titles(text, NULL); line; line = text_line(text)) {
        struct error found;

        if (!read_rule(site, text_cut_comment(line), text_origin(text), &found))
            fault(context, text_origin(text), &found);
    }
    return true;
}

static void append(struct rule_text *out, const char *key, const char *value)
{
    size_t length = strlen(out->text);

    snprintf(out->text + length, sizeof out->text - length, "%s%s%s", length ? " " : "", key, value);
}

struct rule_text rule_settings_text(const struct rule *rule)
{
    struct rule_text out = {""};
    char number[32];

    if (rule->settings & (RULE_LOCAL | RULE_PUBLIC))
        append(&out, rule->settings & RULE_LOCAL ? "local" : "public", "");
    for (size_t i = 0; i < rule->server_count; i++)
        append(&out, "server=", address_text(&rule->servers[i]).text);
    snprintf(number, sizeof number, "%g", rule->importance);
    if (rule->settings & RULE_IMPORTANCE)
        append(&out, "importance=", number);
    if (rule->settings & RULE_EXPECT_NEGATIVE)
        append(&out, "expect=negative", "");
    if (rule->tag)
        append(&out, "tag=", rule->tag);
    if (rule->settings & RULE_IGNORE)
        append(&out, "ignore", "");
    return out;
}
