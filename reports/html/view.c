#include "reports/html/view.h"

#include "reports/html/charts.h"
#include "reports/impact.h"
#include "reports/outline.h"
#include "reports/paste/paste.h"
#include "reports/phrases.h"
#include "reports/sentences.h"
#include "reports/verdict.h"

enum {
    USUAL_NAMES = 500,
    USUAL_PROFILES = 100,
    USUAL_ROWS = 10,
    USUAL_FIXES = 6,
    USUAL_FINDINGS = 5,
    BUSIEST = 8,
    FEW_CLIENTS = 3
};

struct view {
    json_t *values;
    const struct document *document;
    size_t most;
    struct arena arena;
};

static void set(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value))
        memory_exhausted();
}

static size_t cut(const struct view *view, size_t count, size_t usual)
{
    return MIN_OF(document_cut(view->document, count, usual), view->most);
}

static size_t usual_rows(const struct table *table)
{
    if (!strcmp(table->name, "names"))
        return USUAL_NAMES;
    if (!strcmp(table->name, "fixes"))
        return USUAL_FIXES;
    return !strcmp(table->name, "profiles") || !strcmp(table->name, "applied") || !strcmp(table->name, "rules")
               ? USUAL_PROFILES
               : USUAL_ROWS;
}

/* Each table's first rows, and under "rest" how many more it has. */
static void add_tables(struct view *view)
{
    struct table tables[TABLE_COUNT];
    json_t *rest = json_object();

    tables_list(tables, view->document);
    for (const struct table *table = tables; table < tables + TABLE_COUNT; table++) {
        size_t shown = MIN_OF(table_cut(table, view->document, usual_rows(table)), view->most);
        json_t *rows = json_array();

        for (size_t i = 0; i < shown; i++)
            json_array_append_new(rows, table_row(table, i));
        set(view->values, table->name, rows);
        set(rest, table->name, json_integer((json_int_t)(table->count - shown)));
    }
    set(view->values, "rest", rest);
}

static json_t *describe_impact(struct view *view, const struct impact *impact)
{
    if (!impact)
        return json_null();

    json_t *names = json_array(), *groups = json_array();
    size_t shown = MIN_OF(impact->names.count, view->most);

    for (const struct impact_name *it = impact->names.at; it < impact->names.at + shown; it++)
        json_array_append_new(names, OBJECT("name", tables_text(it->name), "effect",
                                            tables_text(effect_word(it->effect)), "certain", json_boolean(it->certain),
                                            "course", tables_text(impact_course(&view->arena, it)), "clients",
                                            json_integer((json_int_t)it->client_count), "who",
                                            tables_text(impact_clients(&view->arena, it, view->most))));
    for (size_t i = 0;
         i < MIN_OF(impact->groups.count, view->most) && (impact->groups.count > 1 || impact->groups.at->name); i++) {
        json_t *group =
            OBJECT("name", tables_text(impact->groups.at[i].name ? impact->groups.at[i].name : "in no group"));

        for (enum effect effect = 0; effect < EFFECTS; effect++)
            set(group, effect_word(effect), json_integer((json_int_t)impact->groups.at[i].clients[effect]));
        json_array_append_new(groups, group);
    }
    return OBJECT("headline", tables_text(impact_headline(&view->arena, impact)), "rows", names, "by_group", groups,
                  "more", json_integer((json_int_t)(impact->name_count - shown)));
}

/* What asks `impact` about the fix, or NULL. A stranger's name is offered to a shell only if it is plain. */
static const char *flag_of(struct arena *arena, const struct fix *fix)
{
    static const char *const flags[FIX_ACTIONS] = {[FIX_DROP_SUFFIX] = "--drop-suffix",
                                                   [FIX_STOP_DEVOLUTION] = "--drop-suffix",
                                                   [FIX_MOVE_SUFFIX] = "--move-suffix",
                                                   [FIX_SERVE_LOCALLY] = "--serve"};

    if (!fix->name)
        return arena_printf(arena, "--ndots %u", fix->ndots);
    if (!flags[fix->action] || fix->name[strspn(fix->name, "abcdefghijklmnopqrstuvwxyz0123456789._-")])
        return NULL;
    return arena_printf(arena, "%s %s", flags[fix->action], fix->name);
}

/* A line at a time, since a text of the page has no control characters. */
static json_t *describe_lines(struct view *view, const struct report_fix *fix)
{
    json_t *targets = json_array();

    for (enum paste_target target = 0; view->document->site && target < PASTE_TARGETS; target++) {
        const char *text = paste_lines(&view->arena, view->document->report, view->document->site, fix, target);
        json_t *lines = text ? json_array() : NULL;

        for (size_t length; text && *text; text += length + (text[length] != '\0')) {
            length = strcspn(text, "\n");
            json_array_append_new(lines, tables_text(arena_printf(&view->arena, "%.*s", (int)length, text)));
        }
        if (lines)
            json_array_append_new(targets, OBJECT("target", tables_text(paste_target_word(target)), "lines", lines));
    }
    return targets;
}

static void add_row_sentences(struct view *view)
{
    const struct report *report = view->document->report;
    json_t *row;
    size_t i;

    json_array_foreach (json_object_get(view->values, "fixes"), i, row) {
        set(row, "effect", tables_text(sentence_fix(&view->arena, report, &report->fixes.at[i])));
        set(row, "impact", describe_impact(view, report->fixes.at[i].impact));
        set(row, "flag", tables_text(flag_of(&view->arena, &report->fixes.at[i].change)));
        set(row, "targets", describe_lines(view, &report->fixes.at[i]));
        set(row, "gain", charts_gain(&report->totals, &report->fixes.at[i]));
    }
    json_array_foreach (json_object_get(view->values, "profiles"), i, row) {
        set(row, "behavior", tables_text(sentence_behavior(&view->arena, &report->groups.at[i].profile)));
        set(row, "few", json_boolean(document_is_odd_group(view->document, &report->groups.at[i])));
    }
    json_array_foreach (json_object_get(view->values, "resolved"), i, row)
        set(row, "ending",
            tables_text(sentence_ending(&view->arena, view->document->zone, &view->document->before.resolved.at[i])));
    json_array_foreach (json_object_get(view->values, "sensors"), i, row)
        set(row, "coverage", json_real(document_coverage(view->document, &report->sensors.at[i])));
}

static json_t *describe_finding(struct view *view, const struct report_finding *finding)
{
    struct report_finding cut_down = *finding;
    size_t samples = MIN_OF(finding->sample_clients.count, view->most), i, j;

    cut_down.sample_clients.count = samples;
    cut_down.who.count = MIN_OF(finding->who.count, samples);

    json_t *out = tables_finding(&cut_down), *chain, *step;

    set(out, "kind_words", tables_text(finding_rule(finding->kind)->phrase));
    set(out, "changed", json_boolean(finding->trend > TREND_SAME));
    set(out, "period", tables_text(phrase_period(view->document->zone, finding->first, finding->last).text));
    set(out, "who",
        tables_text(samples ? sentence_clients(&view->arena, finding, MIN_OF(samples, FEW_CLIENTS)) : NULL));
    set(out, "by_group", tables_text(sentence_groups(&view->arena, finding, USUAL_ROWS)));
    set(out, "unlisted", json_integer((json_int_t)(MAX_OF(finding->clients, samples) - samples)));
    set(out, "ending", tables_text(sentence_ending(&view->arena, view->document->zone, finding)));
    set(out, "mute", tables_text(finding->muted ? sentence_mute(&view->arena, finding) : NULL));
    json_array_foreach (json_object_get(out, "chains"), i, chain)
        json_array_foreach (json_object_get(chain, "steps"), j, step)
            set(step, "got", tables_text(sentence_result(&finding->chains.at[i].steps.at[j])));
    return out;
}

static json_t *describe_entry(struct view *view, const struct outline_entry *entry)
{
    if (!entry->folded)
        return OBJECT("finding", describe_finding(view, entry->finding));
    return OBJECT("fold", OBJECT("severity",
                                 tables_text(entry->finding->ended ? "ended" : severity_word(entry->finding->severity)),
                                 "text", tables_text(outline_fold_text(&view->arena, entry))));
}

static void add_findings(struct view *view)
{
    static const size_t usual[SEVERITIES] = {0, 3, USUAL_FINDINGS, USUAL_FINDINGS, 2 * USUAL_FINDINGS};
    json_t *entries = json_array(), *muted = json_array();
    size_t quota[SEVERITIES];
    struct outline outline;

    for (enum severity severity = 0; severity < SEVERITIES; severity++)
        quota[severity] = cut(view, TOP_ALL, usual[severity]);
    outline_make(&outline, view->document->report, quota);
    VECTOR_EACH (entry, &outline.entries)
        json_array_append_new(entries, describe_entry(view, entry));
    for (size_t i = 0; i < cut(view, outline.muted.count, USUAL_PROFILES); i++)
        json_array_append_new(muted, describe_finding(view, outline.muted.at[i]));
    set(view->values, "outline", entries);
    set(view->values, "muted_findings", muted);
    outline_free(&outline);
}

static json_t *describe_trend(struct view *view, enum trend trend)
{
    json_t *rows = json_array();
    size_t count = 0, room = cut(view, TOP_ALL, USUAL_ROWS);

    VECTOR_EACH (finding, &view->document->report->findings)
        if (finding->trend == trend && finding->severity > SEVERITY_INFO && !finding->muted && count++ < room)
            json_array_append_new(rows, tables_finding(finding));
    return OBJECT("rows", rows, "more", json_integer((json_int_t)(count - json_array_size(rows))));
}

static json_t *describe_severities(const struct report *report)
{
    json_t *rows = json_array();

    for (enum severity above = SEVERITIES; above > SEVERITY_LOW; above--) {
        size_t count = verdict_findings_from(report, above - 1) - verdict_findings_from(report, above);

        if (count)
            json_array_append_new(rows, OBJECT("severity", tables_text(severity_word(above - 1)), "count",
                                               json_integer((json_int_t)count)));
    }
    return rows;
}

struct busiest {
    struct report_count at[BUSIEST];
    size_t count;
};

static void rank(struct busiest *list, const char *label, uint64_t count)
{
    size_t place = list->count;

    list->count += list->count < BUSIEST;
    for (; place && list->at[place - 1].count < count; place--)
        if (place < BUSIEST)
            list->at[place] = list->at[place - 1];
    if (place < BUSIEST)
        list->at[place] = (struct report_count){label, count};
}

static void add_bars(json_t *charts, const char *title, const struct report_count *counts, size_t count, size_t shown)
{
    if (count)
        json_array_append_new(charts, OBJECT("title", tables_text(title), "bars", charts_bars(counts, count, shown)));
}

static json_t *describe_traffic(struct view *view)
{
    const struct report *report = view->document->report;
    struct busiest names = {0}, clients = {0};
    size_t shown = cut(view, BUSIEST, BUSIEST);
    json_t *charts = json_array();

    VECTOR_EACH (name, &report->names)
        rank(&names, name->name, name->lookups);
    VECTOR_EACH (it, &report->clients)
        rank(&clients, it->site ? arena_printf(&view->arena, "%s at %s", it->address, it->site) : it->address,
             it->lookups);
    add_bars(charts, "Busiest names, by lookups", names.at, names.count, shown);
    add_bars(charts, "Busiest clients, by lookups", clients.at, clients.count, shown);
    add_bars(charts, "Queries by type", report->types.at, report->types.count, BUSIEST);
    add_bars(charts, "Responses by rcode", report->rcodes.at, report->rcodes.count, BUSIEST);
    add_bars(charts, "Time to a response", report->latency.at, report->latency.count, TOP_ALL);
    return charts;
}

static json_t *describe_sentences(struct view *view)
{
    const struct document *document = view->document;
    struct arena *arena = &view->arena;

    return OBJECT("question", tables_text(sentence_question(arena, document)), "comparison",
                  tables_text(sentence_comparison(arena, document)), "what_if",
                  tables_text(sentence_what_if(arena, document->report)), "search_cost",
                  tables_text(sentence_search_cost(arena, document->report)), "unverified",
                  tables_text(sentence_unverified(arena, document)), "applied",
                  tables_text(sentence_applied(arena, document->report)), "tld_list",
                  tables_text(sentence_tld_list(arena, document)));
}

json_t *view_of(const struct document *document, size_t most)
{
    struct view view = {.values = tables_summary(document), .document = document, .most = most};
    const struct report *report = document->report;

    add_tables(&view);
    add_row_sentences(&view);
    add_findings(&view);
    set(view.values, "alarming", json_boolean(verdict_of(report) == VERDICT_WRONG && !verdict_has_ended(report)));
    set(view.values, "source", tables_text(document->source ? document->source : "--db FILE"));
    set(view.values, "says", describe_sentences(&view));
    set(view.values, "severities", describe_severities(report));
    set(view.values, "new", describe_trend(&view, TREND_NEW));
    set(view.values, "worse", describe_trend(&view, TREND_WORSE));
    set(view.values, "chart", charts_timeline(document));
    set(view.values, "plot", charts_names(report));
    set(view.values, "changes", json_boolean(document->before.asked || report->public_changes.count));
    set(view.values, "traffic", describe_traffic(&view));
    set(view.values, "wasted",
        json_real(share_of((double)report->totals.wasted_queries, (double)report->totals.queries)));
    arena_free(&view.arena);
    return view.values;
}
