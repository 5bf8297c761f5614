#include "analysis/report.h"

#include <strings.h>

#include "base/vector.h"

static const char *const severity_words[SEVERITIES] = {"info", "low", "medium", "high", "critical"};

static const char *const kind_words[FINDING_KINDS] = {
    "controlled-interruption", "active-collision", "wildcard-capture", "third-party-suffix",
    "undelegated-tld",         "dotless-leak",     "local-leak",       "nxdomain-rewrite",
    "rule-tail-match",         "rule-ambiguous",   "alg-rewrite",      "alg-fault"};

const char *severity_word(enum severity severity)
{
    return severity_words[severity];
}

bool severity_parse(enum severity *out, const char *word)
{
    for (*out = 0; *out < SEVERITIES; ++*out)
        if (!strcasecmp(word, severity_words[*out]))
            return true;
    return false;
}

const char *finding_class_word(enum finding_class class)
{
    static const char *const words[] = {"active", "passive", "potential"};

    return words[class];
}

const char *finding_kind_word(enum finding_kind kind)
{
    return kind_words[kind];
}

bool finding_kind_parse(enum finding_kind *out, const char *word)
{
    for (*out = 0; *out < FINDING_KINDS; ++*out)
        if (!strcasecmp(word, kind_words[*out]))
            return true;
    return false;
}

int report_count_compare(const void *a, const void *b)
{
    const struct report_count *x = a, *y = b;

    return x->count != y->count ? COMPARE(y->count, x->count) : strcmp(x->label, y->label);
}

void report_free(struct report *report)
{
    arena_free(&report->arena);
    *report = (struct report){0};
}
