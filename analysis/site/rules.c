/*
 * A rule set is a trie over the labels of its patterns, from the left; a star is an edge like any other. A match walks
 * the trie with the set of all the places in the name that the labels so far can end at. So it enters a node at most
 * once and never backtracks, the work at a node is linear in the name, and rules that the name does not begin to match
 * cost nothing. All its state is on the stack.
 */
#include "analysis/site/rules.h"

#include <assert.h>

#include "base/random.h"

enum { FILTER_BITS = 1 << 21 };

struct node {
    const uint8_t *label; /* on the edge from `parent`, in wire form */
    uint32_t parent;
    uint32_t star;         /* the child behind a star, or INDEX_NONE */
    uint32_t open, closed; /* the originals that end here, or INDEX_NONE */
    bool has_literals;     /* whether `edges` holds a child of it */
};

struct site_rules {
    VECTOR(struct compiled_rule) rules;
    VECTOR(struct node) nodes;
    struct index edges; /* from a parent and a literal label to the child */
    uint64_t key;
    uint32_t roots[MAX_RULE_SETS];
    size_t sets;
    uint64_t filter[FILTER_BITS / 64]; /* a bit for each edge: it stays in the cache, and most labels are not there */
};

/* Numbers of labels taken from the name, ascending. Never empty. */
struct places {
    uint8_t count;
    uint8_t at[NAME_MAX_LABELS + 1];
};

/* One name on its way through the trie. */
struct descent {
    const struct site_rules *rules;
    const uint8_t *labels[NAME_MAX_LABELS];
    uint32_t hashes[NAME_MAX_LABELS];
    uint8_t length;
    rule_visit_fn *visit;
    void *context;
};

static bool label_equal(const uint8_t *a, const uint8_t *b)
{
    return *a == *b && !memcmp(a + 1, b + 1, *a);
}

static uint32_t label_hash(const struct site_rules *rules, const uint8_t *label)
{
    return hash_bytes(rules->key, label + 1, *label);
}

static uint32_t edge_hash(uint32_t parent, uint32_t hash)
{
    return hash ^ parent * 0x9e3779b1U;
}

static size_t filter_word(uint32_t edge)
{
    return edge / 64 % (FILTER_BITS / 64);
}

static uint32_t find_child(const struct site_rules *rules, uint32_t parent, const uint8_t *label, uint32_t hash)
{
    uint32_t edge = edge_hash(parent, hash);

    if (!(rules->filter[filter_word(edge)] >> edge % 64 & 1))
        return INDEX_NONE;
    INDEX_EACH (child, &rules->edges, edge)
        if (rules->nodes.at[child].parent == parent && label_equal(rules->nodes.at[child].label, label))
            return child;
    return INDEX_NONE;
}

static uint32_t add_node(struct site_rules *rules, uint32_t parent, const uint8_t *label)
{
    *VECTOR_ADD(&rules->nodes) = (struct node){label, parent, INDEX_NONE, INDEX_NONE, INDEX_NONE, false};
    return (uint32_t)rules->nodes.count - 1;
}

/* The child behind the first of `labels`, made if need be. */
static uint32_t descend(struct site_rules *rules, uint32_t parent, struct name labels)
{
    if (pattern_starts_with_star(labels)) {
        if (rules->nodes.at[parent].star == INDEX_NONE) {
            uint32_t star = add_node(rules, parent, labels.wire);

            rules->nodes.at[parent].star = star;
        }
        return rules->nodes.at[parent].star;
    }

    uint32_t hash = label_hash(rules, labels.wire), child = find_child(rules, parent, labels.wire, hash);
    if (child == INDEX_NONE) {
        child = add_node(rules, parent, labels.wire);
        rules->nodes.at[parent].has_literals = true;
        hash = edge_hash(parent, hash);
        index_add(&rules->edges, hash, child);
        rules->filter[filter_word(hash)] |= UINT64_C(1) << hash % 64;
    }
    return child;
}

static bool refuse_partial_star(struct pattern pattern, const char *text, struct error *error)
{
    struct name_buffer mended = {0};

    for (struct name rest = pattern.labels; rest.size; rest = name_parent(rest))
        name_join(&mended, name_of(&mended),
                  memchr(rest.wire + 1, '*', *rest.wire) ? NAME_LITERAL("\1*") : name_first_label(rest));
    return error_usage(error, "\"%.300s\": * must be a whole label; did you mean \"%.300s%s\"?", text,
                       name_text(name_of(&mended)).text, pattern.closed ? "." : "");
}

bool pattern_parse(struct pattern *out, struct name_buffer *buffer, const char *text, struct error *error)
{
    if (!name_parse(buffer, text, &out->closed, error))
        return false;
    out->labels = name_of(buffer);
    if (!out->labels.size)
        return error_usage(error, "\".\" has no labels; \"*\" matches every name");
    for (struct name rest = out->labels; rest.size; rest = name_parent(rest))
        if (*rest.wire > 1 && memchr(rest.wire + 1, '*', *rest.wire))
            return refuse_partial_star(*out, text, error);
    return true;
}

bool site_add_rule_set(struct site *site, struct error *error)
{
    if (!site->rules) {
        site->rules = memory_alloc(1, sizeof *site->rules);
        site->rules->key = random_u64();
    }
    if (site->rules->sets == MAX_RULE_SETS)
        return error_usage(error, "there are more than %d rule sets; join some of the files", MAX_RULE_SETS);
    site->rules->roots[site->rules->sets++] = add_node(site->rules, INDEX_NONE, NULL);
    return true;
}

/* Enters the newest rule in its set's trie. */
static void compile(struct site_rules *rules)
{
    uint32_t number = (uint32_t)rules->rules.count - 1;
    struct compiled_rule *added = &rules->rules.at[number];
    uint32_t node = rules->roots[added->set];

    for (struct name rest = added->pattern.labels; rest.size; rest = name_parent(rest)) {
        added->labels++;
        if (!pattern_starts_with_star(rest))
            added->literals++;
        node = descend(rules, node, rest);
    }

    uint32_t *end = added->pattern.closed ? &rules->nodes.at[node].closed : &rules->nodes.at[node].open;
    if (*end == INDEX_NONE)
        *end = number;
    added->original = *end;

    struct compiled_rule *original = &rules->rules.at[*end];
    if (original != added && original->dissent == INDEX_NONE && !rule_same_settings(&original->rule, &added->rule))
        original->dissent = number;
}

bool site_add_rule(struct site *site, const struct rule *rule, struct error *error)
{
    struct compiled_rule added = {.rule = *rule, .dissent = INDEX_NONE, .set = (uint8_t)(site->rules->sets - 1)};
    struct name_buffer buffer;

    if (!pattern_parse(&added.pattern, &buffer, rule->pattern, error))
        return false;
    added.pattern.labels = name_copy(&site->arena, added.pattern.labels);
    added.rule.pattern = arena_strdup(&site->arena, rule->pattern);
    added.rule.servers = arena_copy(&site->arena, rule->servers, rule->server_count * sizeof *rule->servers);
    added.rule.tag = rule->tag ? arena_strdup(&site->arena, rule->tag) : NULL;
    *VECTOR_ADD(&site->rules->rules) = added;
    compile(site->rules);
    return true;
}

void rules_destroy(struct site_rules *rules)
{
    if (!rules)
        return;
    VECTOR_FREE(&rules->rules);
    VECTOR_FREE(&rules->nodes);
    index_free(&rules->edges);
    free(rules);
}

size_t site_rule_set_count(const struct site *site)
{
    return site->rules ? site->rules->sets : 0;
}

size_t site_rule_count(const struct site *site)
{
    return site->rules ? site->rules->rules.count : 0;
}

const struct compiled_rule *site_compiled_rule(const struct site *site, size_t number)
{
    assert(number < site_rule_count(site));
    return &site->rules->rules.at[number];
}

const struct rule *site_rule(const struct site *site, size_t number)
{
    return &site->rules->rules.at[number].rule;
}

static bool has_all_servers(const struct rule *rule, const struct rule *of)
{
    for (size_t i = 0; i < of->server_count; i++) {
        size_t at = 0;

        while (at < rule->server_count && !address_equal(&rule->servers[at], &of->servers[i]))
            at++;
        if (at == rule->server_count)
            return false;
    }
    return true;
}

bool rule_same_settings(const struct rule *a, const struct rule *b)
{
    return a->settings == b->settings && (!(a->settings & RULE_IMPORTANCE) || a->importance == b->importance) &&
           (a->tag && b->tag ? !strcmp(a->tag, b->tag) : a->tag == b->tag) && has_all_servers(a, b) &&
           has_all_servers(b, a);
}

bool site_rule_beats(const struct site *site, uint32_t a, uint32_t b)
{
    const struct compiled_rule *x = site_compiled_rule(site, a), *y = site_compiled_rule(site, b);

    assert(site_compiled_rule(site, a)->set == site_compiled_rule(site, b)->set);
    if (x->literals != y->literals)
        return x->literals > y->literals;
    return x->labels != y->labels ? x->labels > y->labels : a < b;
}

static void visit_original(const struct descent *descent, uint32_t rule, bool tail)
{
    if (rule == INDEX_NONE)
        return;
    descent->visit(descent->context, rule, tail);
    if (descent->rules->rules.at[rule].dissent != INDEX_NONE)
        descent->visit(descent->context, descent->rules->rules.at[rule].dissent, tail);
}

static void enter(const struct descent *descent, uint32_t node, const struct places *places);

/* Enters each child whose label follows one of the places, once, with all the places behind that label. */
static void enter_literals(const struct descent *descent, uint32_t node, const struct places *places)
{
    size_t count = places->count - (size_t)(places->at[places->count - 1] == descent->length);
    bool done[NAME_MAX_LABELS];

    memset(done, 0, count);
    for (size_t i = 0; i < count; i++) {
        uint8_t first = places->at[i];
        uint32_t child =
            done[i] ? INDEX_NONE : find_child(descent->rules, node, descent->labels[first], descent->hashes[first]);
        struct places next;

        if (child == INDEX_NONE)
            continue;
        next.at[0] = (uint8_t)(first + 1);
        next.count = 1;
        for (size_t j = i + 1; j < count; j++) {
            if (label_equal(descent->labels[places->at[j]], descent->labels[first])) {
                next.at[next.count++] = (uint8_t)(places->at[j] + 1);
                done[j] = true;
            }
        }
        enter(descent, child, &next);
    }
}

static void enter(const struct descent *descent, uint32_t node, const struct places *places)
{
    const struct node *here = &descent->rules->nodes.at[node];
    bool at_end = places->at[places->count - 1] == descent->length;

    assert(places->count);
    visit_original(descent, here->open, !at_end);
    if (at_end)
        visit_original(descent, here->closed, false);
    if (here->has_literals)
        enter_literals(descent, node, places);
    if (here->star != INDEX_NONE && places->at[0] < descent->length) {
        struct places next;

        next.count = 0;
        for (uint8_t place = places->at[0]; place < descent->length;)
            next.at[next.count++] = ++place;
        enter(descent, here->star, &next);
    }
}

void site_each_match(const struct site *site, size_t set, struct name name, rule_visit_fn *visit, void *context)
{
    assert(set < site_rule_set_count(site));
    static const struct places start = {.count = 1};
    struct descent descent; /* not zeroed: it is large, and this runs for every name */

    descent.rules = site->rules;
    descent.visit = visit;
    descent.context = context;
    for (descent.length = 0; name.size; name = name_parent(name), descent.length++) {
        descent.labels[descent.length] = name.wire;
        descent.hashes[descent.length] = label_hash(site->rules, name.wire);
    }
    enter(&descent, site->rules->roots[set], &start);
}

struct contest {
    const struct site *site;
    struct rule_hit best;
};

static void compete(void *context, uint32_t rule, bool tail)
{
    struct contest *contest = context;
    struct rule_hit *best = &contest->best;

    if (best->rule == INDEX_NONE) {
        *best = (struct rule_hit){rule, INDEX_NONE, tail};
        return;
    }

    const struct compiled_rule *comer = site_compiled_rule(contest->site, rule);
    const struct compiled_rule *holder = site_compiled_rule(contest->site, best->rule);
    bool level = comer->literals == holder->literals;
    bool disputes = level && !rule_same_settings(&comer->rule, &holder->rule);

    /* The rival is the best of the rules that dispute the winner, whatever the order in which they come. */
    if (site_rule_beats(contest->site, rule, best->rule))
        *best = (struct rule_hit){rule, disputes ? best->rule : level ? best->rival : INDEX_NONE, tail};
    else if (disputes && (best->rival == INDEX_NONE || site_rule_beats(contest->site, rule, best->rival)))
        best->rival = rule;
}

bool site_match_set(const struct site *site, size_t set, struct name name, struct rule_hit *out)
{
    struct contest contest = {site, {INDEX_NONE, INDEX_NONE, false}};

    site_each_match(site, set, name, compete, &contest);
    *out = contest.best;
    return out->rule != INDEX_NONE;
}

static void overlay(struct rule *settings, const struct rule *later)
{
    if (later->settings & (RULE_LOCAL | RULE_PUBLIC))
        settings->settings &= ~(unsigned)(RULE_LOCAL | RULE_PUBLIC);
    settings->settings |= later->settings;
    if (later->settings & RULE_IMPORTANCE)
        settings->importance = later->importance;
    if (later->server_count) {
        settings->servers = later->servers;
        settings->server_count = later->server_count;
    }
    if (later->tag)
        settings->tag = later->tag;
}

void site_match(const struct site *site, struct name name, struct ruling *out)
{
    out->settings = (struct rule){0};
    out->count = 0;
    for (size_t set = 0; set < site_rule_set_count(site); set++)
        if (site_match_set(site, set, name, &out->hits[out->count]))
            overlay(&out->settings, site_rule(site, out->hits[out->count++].rule));
}
