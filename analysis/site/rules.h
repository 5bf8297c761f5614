/* Building rule sets, and the detail of a match that `rules match` and `rules lint` show. See docs/rules.md. */
#pragma once

#include "analysis/site/site.h"

/* A rule's labels, as a name in which a label "*" is a star. */
struct pattern {
    struct name labels;
    bool closed; /* written with a trailing dot, so it must reach the end of the name */
};

struct compiled_rule {
    struct rule rule;
    struct pattern pattern;
    uint32_t original; /* the first rule of its set with this pattern, which may be itself */
    uint32_t dissent;  /* for an original: the first repeat of it with other settings, or INDEX_NONE */
    uint8_t set, labels, literals;
};

static inline bool pattern_starts_with_star(struct name labels)
{
    return labels.size && labels.wire[0] == 1 && labels.wire[1] == '*';
}

/* `out` is a view of `buffer`. */
bool pattern_parse(struct pattern *out, struct name_buffer *buffer, const char *text, struct error *error);

/* Starts the set that site_add_rule() adds to. False past MAX_RULE_SETS. */
bool site_add_rule_set(struct site *site, struct error *error);
/* Keeps its own copies, except of the origin's file. False if the pattern is invalid. */
bool site_add_rule(struct site *site, const struct rule *rule, struct error *error);
void rules_destroy(struct site_rules *rules);

size_t site_rule_set_count(const struct site *site);
const struct compiled_rule *site_compiled_rule(const struct site *site, size_t number);
bool rule_same_settings(const struct rule *a, const struct rule *b);
/* Whether rule `a` wins over rule `b` of its set, when both match. */
bool site_rule_beats(const struct site *site, uint32_t a, uint32_t b);

/* `tail` is as in struct rule_hit. */
typedef void rule_visit_fn(void *context, uint32_t rule, bool tail);

/* Visits, in no order, each original of one set that matches `name`, and each one's dissent. */
void site_each_match(const struct site *site, size_t set, struct name name, rule_visit_fn *visit, void *context);
/* False if no rule of the set matches. */
bool site_match_set(const struct site *site, size_t set, struct name name, struct rule_hit *out);
