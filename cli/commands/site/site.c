#include "analysis/assess.h"
#include "analysis/site/public_zones.h"
#include "analysis/site/rules.h"
#include "base/clock.h"
#include "cli/commands/commands.h"
#include "cli/commands/site/describe.h"
#include "config/rule_file.h"
#include "config/site_draft.h"
#include "config/site_file.h"
#include "engine/archive.h"

/* Each fact is made once, as JSON; the text is drawn from the same list. */
struct fact_list {
    json_t *facts;
    struct arena arena;
};

static const char *const headings[][2] = {
    {"local", "Local zones"},
    {"local-name", "Single local names"},
    {"exception", "Not local, inside a local zone"},
    {"owned", "Owned"},
    {"search", "Search lists"},
    {"resolver", "Resolvers"},
    {"locality", "Locality"},
    {"rule", "Rules"},
    {"public-zone", "Public zones"},
    {"what-if", "What-ifs"},
    {"binding", "NAT bindings"},
    {"mute", "Muted findings"},
    {"note", "Notes"},
};

static void add_fact(struct fact_list *list, const char *kind, const char *text, const char *origin)
{
    json_array_append_new(list->facts, json_pack("{s:s,s:o,s:o}", "kind", kind, "text", describe_text(text), "origin",
                                                 describe_text(origin)));
}

static const char *zone_kind(const struct site_zone *zone)
{
    return zone->exception ? "exception" : zone->reach == REACH_NAME ? "local-name" : "local";
}

static void add_zones(struct fact_list *list, const struct site *site)
{
    const struct site_name *apex;

    VECTOR_EACH (zone, &site->local) {
        const char *text = arena_printf(&list->arena, "%s%s", name_text(zone->name).text,
                                        zone->reach == REACH_BELOW ? " (subdomains only)" : "");

        for (size_t i = 0; i < zone->server_count; i++)
            text = arena_printf(&list->arena, "%s%s%s", text, i ? ", " : " at ", address_text(&zone->servers[i]).text);
        add_fact(list, zone_kind(zone), text, origin_text(zone->origin).text);
    }
    VECTOR_EACH (owned, &site->owned)
        add_fact(list, "owned", name_text(owned->name).text, origin_text(owned->origin).text);
    for (size_t i = 0; (apex = site_public_zone(site, i)); i++)
        add_fact(list, "public-zone", name_text(apex->name).text, origin_text(apex->origin).text);
}

static void add_clients(struct fact_list *list, const struct site *site, const struct settings *settings)
{
    struct origin_text stated = {"default"};

    VECTOR_EACH (search, &site->searches) {
        const char *text = "";

        for (size_t i = 0; i < search->profile.suffixes; i++)
            text = arena_printf(&list->arena, "%s%s%s", text, i ? ", " : "", name_text(search->profile.search[i]).text);
        if (search->profile.ndots)
            text = arena_printf(&list->arena, "%s (ndots %u)", text, search->profile.ndots);
        add_fact(list, "search", text, origin_text(search->origin).text);
    }
    VECTOR_EACH (resolver, &site->resolvers)
        add_fact(list, "resolver", address_text(&resolver->address).text, origin_text(resolver->origin).text);
    SETTINGS_EACH (setting, settings, "locality")
        if (!strchr(setting->value, '='))
            stated = origin_text(setting->origin);
    add_fact(list, "locality", arena_printf(&list->arena, "%g", site->locality), stated.text);
    VECTOR_EACH (group, &site->groups)
        add_fact(list, "locality",
                 arena_printf(&list->arena, "%g for %s", group->locality, prefix_text(&group->clients).text),
                 origin_text(group->origin).text);
}

static void add_rules(struct fact_list *list, const struct site *site)
{
    for (size_t i = 0; i < site_rule_count(site); i++) {
        const struct rule *rule = site_rule(site, i);
        char *text = arena_printf(&list->arena, "%s  %s", rule->pattern, rule_settings_text(rule).text);

        add_fact(list, "rule", text_trim(text), origin_text(rule->origin).text);
    }
}

static void add_others(struct fact_list *list, const struct site *site)
{
    static const char *const binding_words[] = {
        [BINDING_MAP] = "map", [BINDING_POOL] = "pool", [BINDING_TWICE] = "twice"};
    struct arena *arena = &list->arena;

    VECTOR_EACH (what_if, &site->what_ifs)
        add_fact(list, "what-if",
                 arena_printf(arena, "%s %s=%s", what_if->is_private ? "private" : "public",
                              name_text(what_if->name).text, state_word(what_if->state)),
                 origin_text(what_if->origin).text);
    VECTOR_EACH (binding, &site->bindings)
        add_fact(list, "binding",
                 arena_printf(arena, "%s %s=%s", binding_words[binding->kind], prefix_text(&binding->from).text,
                              prefix_text(&binding->to).text),
                 origin_text(binding->origin).text);
    VECTOR_EACH (mute, &site->mutes)
        add_fact(list, "mute",
                 arena_printf(arena, "%s %s until %.10s: %s", mute->kind, mute->name,
                              clock_text(mute->until - DAY).text, mute->reason),
                 origin_text(mute->origin).text);
    VECTOR_EACH (note, &site->notes)
        add_fact(list, "note", note->text, origin_text(note->origin).text);
}

static const char *member(const json_t *fact, const char *key)
{
    return json_string_value(json_object_get(fact, key));
}

static void print_section(const json_t *facts, const char *kind, const char *heading)
{
    bool is_first = true;

    for (size_t i = 0; i < json_array_size(facts); i++) {
        const json_t *fact = json_array_get(facts, i);

        if (strcmp(member(fact, "kind"), kind) != 0)
            continue;
        if (is_first)
            puts(heading);
        is_first = false;
        describe_line("  %-48s  %s", member(fact, "text"), member(fact, "origin"));
    }
    if (!is_first)
        putchar('\n');
}

static void print_text(const struct site *site, const json_t *facts, const struct settings *settings)
{
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        print_section(facts, headings[i][0], headings[i][1]);
    describe_line("TLD list: %zu names, of %.10s (%s).", site->tlds.items.count,
                  site->tlds_date ? clock_text(site->tlds_date).text : "no date",
                  settings_text(settings, "tlds", "built in"));
    if (!site->local.count)
        puts("No local zone is stated, so reports infer them from the traffic.");
    if (!site->owned.count)
        puts("Nothing is stated to be owned, so reports assume it of suffixes and zones under a delegated TLD.");
}

static json_t *zones_json(const struct site *site, const char *kind)
{
    json_t *names = json_array();

    VECTOR_EACH (zone, &site->local)
        if (!strcmp(zone_kind(zone), kind))
            json_array_append_new(names, json_string(name_text(zone->name).text));
    return names;
}

static void print_json(const struct site *site, json_t *facts)
{
    json_t *owned = json_array(), *searches = json_array(), *rules = json_array();

    VECTOR_EACH (name, &site->owned)
        json_array_append_new(owned, json_string(name_text(name->name).text));
    VECTOR_EACH (search, &site->searches) {
        json_t *suffixes = json_array();

        for (size_t i = 0; i < search->profile.suffixes; i++)
            json_array_append_new(suffixes, json_string(name_text(search->profile.search[i]).text));
        json_array_append_new(searches, suffixes);
    }
    for (size_t i = 0; i < site_rule_count(site); i++)
        json_array_append_new(rules, describe_text(site_rule(site, i)->pattern));
    describe_print(json_pack("{s:o,s:o,s:o,s:o,s:o,s:o,s:f,s:O}", "local", zones_json(site, "local"), "owned", owned,
                             "search", searches, "rules", rules, "local_names", zones_json(site, "local-name"),
                             "exceptions", zones_json(site, "exception"), "locality", site->locality, "facts", facts));
}

static void describe(const struct settings *settings, const struct site *site, bool json)
{
    struct fact_list list = {.facts = memory_check(json_array())};

    add_zones(&list, site);
    add_clients(&list, site, settings);
    add_rules(&list, site);
    add_others(&list, site);
    if (json)
        print_json(site, list.facts);
    else
        print_text(site, list.facts, settings);
    json_decref(list.facts);
    arena_free(&list.arena);
}

/* The site that --config would make of a draft. */
static bool describe_draft(const char *draft, struct error *error)
{
    struct settings settings = {0};
    struct text text;
    bool ok = text_decode(&text, "draft", draft, strlen(draft), error) && settings_read_text(&settings, &text, error);
    struct site *site = ok ? site_load(&settings, NULL, error) : NULL;

    ok = site;
    if (ok)
        describe(&settings, site, true);
    site_destroy(site);
    settings_free(&settings);
    text_free(&text);
    return ok;
}

/* The caller frees it. */
static char *make_draft(const struct invocation *call, const struct site *site, struct error *error)
{
    struct archive archive = {0};
    struct facts facts = {0};
    struct report report = {0};
    struct draft_source source = {.report = &report, .stated = &call->settings};
    char *draft = NULL;

    if (archive_open(&archive, call, error) && archive_load(&archive, archive.window, &facts, error)) {
        struct error conflict;

        VECTOR_EACH (store, &archive.stores)
            source.has_pseudonyms |= !store_check_pseudonyms(*store, "", &conflict);
        assess(&report, &facts, site);
        if (report.totals.lookups)
            draft = site_draft(&source);
        else
            error_failed(error,
                         "there are no lookups to draft a configuration from; replay or capture some traffic first");
    }
    report_free(&report);
    facts_free(&facts);
    archive_close(&archive);
    return draft;
}

static bool print_draft(const struct invocation *call, const struct site *site, bool json, struct error *error)
{
    char *draft = make_draft(call, site, error);
    bool ok = draft && (!json || describe_draft(draft, error));

    if (ok && !json)
        fputs(draft, stdout);
    free(draft);
    return ok;
}

static bool run(const struct invocation *call, struct error *error)
{
    /* A configuration file names its database too, and that is no request for a draft. */
    const struct setting *db = settings_last(&call->settings, "db");
    bool json, ok = invocation_wants_json(call, &json, error);
    struct site *site = ok ? site_load(&call->settings, NULL, error) : NULL;

    if (!site)
        return false;
    if (db && !db->origin.file)
        ok = print_draft(call, site, json, error);
    else
        describe(&call->settings, site, json);
    site_destroy(site);
    return ok;
}

const struct command site_command = {
    .name = "site",
    .operands = "[--config FILE] [--import FILE]... [--db FILE]",
    .summary = "show the site as understood, or draft it from traffic",
    .description =
        "Prints what the flags and files say of the site, and where each fact came from. --import reads Unbound, "
        "BIND, dnsmasq and CoreDNS configurations, resolv.conf, Windows DNS zone lists, PAN-OS DNS proxies, "
        "master files and lists of zones.\nWith --db on the command line, it drafts a file for --config from the "
        "traffic.",
    .example = "namesake site --import /etc/unbound/unbound.conf --import /etc/resolv.conf",
    .flags = {site_flags, what_if_flags, binding_flags, mute_flags, archive_flags, format_flags},
    .run = run,
};
