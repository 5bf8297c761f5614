/* Which servers are the site's, which names are search suffixes, and what is local and owned. */
#include <libpsl.h>

#include "analysis/special.h"
#include "analysis/study/passes.h"

enum { UNASKED_NAMES = 5 };

#define INHERITED (NODE_RESERVED | NODE_REVERSE)

static bool is_public_suffix(const struct study *study, uint32_t id)
{
    const struct node *node = study_node(study, id);
    struct name_buffer name;

    if (node->depth == 1)
        return true;
    /* Only country codes have registries beneath them that matter here. */
    if (!study_has(study, node->parent, NODE_PUBLIC_SUFFIX) ||
        *study_node(study, tree_ancestor(&study->tree, id, 1))->label != 2)
        return false;
    return psl_is_public_suffix2(psl_builtin(), name_text(tree_name(&study->tree, id, ROOT, &name)).text,
                                 PSL_TYPE_ICANN | PSL_TYPE_NO_STAR_RULE);
}

static void mark_special_names(struct study *study)
{
    for (uint32_t id = 1; id < study->tree.nodes.count; id++) {
        struct node *node = study_node(study, id);
        struct name_buffer name;

        tree_prefetch_parent(&study->tree, id);
        node->flags |= study_node(study, node->parent)->flags & INHERITED;
        if (node->depth == 1 && name_equal(tree_label(&study->tree, id), NAME_LITERAL("\4arpa")))
            node->flags |= NODE_REVERSE;
        if ((node->depth == 1 || (node->flags & INHERITED) == NODE_REVERSE) &&
            special_is_reserved(tree_name(&study->tree, id, ROOT, &name)))
            node->flags |= NODE_RESERVED;
        if (node->depth == 1 && interner_find_name(&study->site->tlds, tree_label(&study->tree, id)) != INDEX_NONE)
            node->flags |= NODE_LISTED;
        if (is_public_suffix(study, id))
            node->flags |= NODE_PUBLIC_SUFFIX;
    }
}

static void weigh_server(struct study *study, const struct entry *entry)
{
    struct server *server = entry_server(study, entry);

    server->lookups += entry->lookups;
    for (const struct step *step = entry->shape->steps; step < entry->shape->steps + entry->shape->count; step++) {
        bool own = step->marks & STEP_AUTHORITATIVE;

        server->declined |= step->marks & STEP_NO_RECURSION;
        server->recursive |= step->result != RESULT_SILENCE && !(step->marks & STEP_NO_RECURSION);
        server->serves_site |= own && step->marks & STEP_PRIVATE;
        if (step->result == RESULT_DATA && !(step->marks & (STEP_PRIVATE | STEP_BLOCKED)) && !step->suffix.size &&
            entry->shape->group == GROUP_ADDRESS) {
            server->answers++;
            server->own_answers += own;
        }
    }
}

static void weigh_servers(struct study *study)
{
    uint64_t busiest = 0;

    VECTOR_EACH (entry, &study->entries)
        weigh_server(study, entry);
    VECTOR_EACH (server, &study->servers)
        busiest = MAX_OF(busiest, server->lookups);
    VECTOR_EACH (server, &study->servers) {
        bool ours = study->site->resolvers.count ? site_is_resolver(study->site, &server->address)
                                                 : server->serves_site || 20 * server->lookups >= busiest;

        server->outside = !ours && !address_is_private(&server->address) && !address_is_none(&server->address);
    }
}

static void weigh_forwarders(struct study *study)
{
    for (size_t i = 0; i < study->upstream.count; i++) {
        struct server *server = study_server(study, &study->upstream.at[i]->server);
        uint32_t domain = study_domain(study, study->upstream_nodes.at[i]);
        size_t known = 0;

        while (known < server->domain_count && server->domains[known] != domain)
            known++;
        if (known == server->domain_count && known < FORWARDER_DOMAINS && !study_has(study, domain, NODE_REVERSE))
            server->domains[server->domain_count++] = domain;
    }
}

bool zones_is_own_answer(const struct study *study, const struct entry *entry, size_t step)
{
    if (!(entry->shape->steps[step].marks & STEP_AUTHORITATIVE))
        return false;

    /* Some resolvers pass on the mark of whoever they asked. */
    const struct server *server = entry_server(study, entry);
    return !server->outside && (server->answers < 10 || 10 * server->own_answers < 3 * server->answers);
}

bool zones_step_leaves(const struct study *study, const struct entry *entry, size_t step)
{
    const struct step *seen = &entry->shape->steps[step];

    return !study_has(study, entry_candidate(study, entry, step), NODE_LOCAL) && !(seen->marks & STEP_BLOCKED) &&
           !zones_is_own_answer(study, entry, step);
}

static void mark_profile(struct study *study, const struct study_profile *profile)
{
    for (size_t i = 0; i < profile->profile.suffixes; i++)
        study_node(study, profile->suffixes[i])->flags |= NODE_SUFFIX;
}

/* Programs build wpad and isatap names from the client's suffix, so one of those shows a suffix by itself. */
static void mark_discovery_suffix(struct study *study, const struct entry *entry)
{
    const struct node *name = study_node(study, entry->name);

    if (name->depth > 1 && name->flags & NODE_DISCOVERY)
        study_node(study, name->parent)->flags |= NODE_SUFFIX;
}

/* A chain shows its suffixes by itself only if it also has the name as given. */
static void mark_chain_suffixes(struct study *study, const struct entry *entry)
{
    const struct shape *shape = entry->shape;

    if (shape->steps[0].suffix.size && shape->steps[shape->count - 1].suffix.size)
        return;
    for (size_t i = 0; i < shape->count; i++)
        if (shape->steps[i].suffix.size)
            study_node(study, entry_suffix(study, entry, entry_candidate(study, entry, i)))->flags |= NODE_SUFFIX;
}

static void mark_cut(struct study *study, uint32_t node, uint8_t zone_labels)
{
    if (zone_labels && zone_labels <= study_node(study, node)->depth)
        study_node(study, tree_ancestor(&study->tree, node, zone_labels))->flags |= NODE_CUT;
}

static bool went_to_no_resolver(const struct study *study, const struct entry *entry)
{
    const struct server *server = entry_server(study, entry);

    return server->declined && !server->recursive && !server->serves_site &&
           !site_is_resolver(study->site, &server->address);
}

static void mark_suffixes_and_cuts(struct study *study)
{
    VECTOR_EACH (hint, &study->hints)
        mark_profile(study, hint);
    VECTOR_EACH (client, &study->clients)
        for (size_t i = 0; i < client->profile_count; i++)
            mark_profile(study, &client->profiles[i]);
    ENTRIES_EACH (entry, study) {
        entry->unscored = went_to_no_resolver(study, entry);
        if (entry->unscored)
            continue;
        if (entry->shape->count == 1 && !entry->shape->steps[0].suffix.size)
            mark_discovery_suffix(study, entry);
        else
            mark_chain_suffixes(study, entry);
        for (size_t i = 0; i < entry->shape->count; i++)
            mark_cut(study, entry_candidate(study, entry, i), entry->shape->steps[i].zone_labels);
    }
    for (size_t i = 0; i < study->upstream.count; i++)
        mark_cut(study, study->upstream_nodes.at[i], study->upstream.at[i]->zone_labels);
}

/* The zone that a name would belong to, if it were local. */
static uint32_t likely_zone(const struct study *study, uint32_t node)
{
    uint32_t zone = tree_nearest(&study->tree, node, NODE_CUT | NODE_SUFFIX), domain = study_domain(study, node);
    uint32_t tld = tree_ancestor(&study->tree, node, 1);
    bool listed = study_has(study, tld, NODE_LISTED);

    if (zone != NO_NODE && (study_node(study, zone)->depth >= study_node(study, domain)->depth || !listed))
        return zone;
    return listed ? domain : tld;
}

static bool is_private_answer(const struct entry *entry, size_t step)
{
    return (entry->shape->steps[step].marks & (STEP_PRIVATE | STEP_ALIAS | STEP_INTERRUPTED)) == STEP_PRIVATE &&
           step == entry->answered && !address_is_loopback(&entry->row->answer);
}

static void note_inside_evidence(struct study *study, const struct entry *entry, size_t i)
{
    const struct step *step = &entry->shape->steps[i];
    uint32_t candidate = entry_candidate(study, entry, i);
    bool own = zones_is_own_answer(study, entry, i), private = is_private_answer(entry, i);

    if ((!own && !private) || step->marks & STEP_BLOCKED || study_has(study, candidate, NODE_REVERSE) ||
        study_node(study, candidate)->depth == 1 || address_is_loopback(&entry->row->answer))
        return;
    if (own && step->zone_labels && step->zone_labels <= study_node(study, candidate)->depth) {
        study_note(study, tree_ancestor(&study->tree, candidate, step->zone_labels))->own_soa = true;
        return;
    }

    struct note *note = study_note(study, likely_zone(study, candidate));
    note->own_denials += own && step->result != RESULT_DATA;
    note->own_answers += own && step->result == RESULT_DATA;
    note->several_private |=
        private && note->private_answers && !address_equal(&note->first_private, &entry->row->answer);
    note->first_private = private ? entry->row->answer : note->first_private;
    note->private_answers += private;
}

static void note_outside_evidence(struct study *study, const struct entry *entry, size_t i)
{
    const struct step *step = &entry->shape->steps[i];
    uint32_t candidate = entry_candidate(study, entry, i), zone = likely_zone(study, candidate);
    struct note *note = study_has(study, zone, NODE_SUFFIX) ? study_note(study, zone) : study_find_note(study, zone);

    if (!note || step->result > RESULT_NXDOMAIN || zones_is_own_answer(study, entry, i))
        return;
    note->public_answers +=
        step->result == RESULT_DATA && entry->shape->group == GROUP_ADDRESS && !(step->marks & STEP_PRIVATE);
    note->denials += step->result == RESULT_NXDOMAIN;
    note->denied_above |= step->zone_labels < study_node(study, zone)->depth;
}

static bool goes_outside(const struct study *study, const struct upstream_fact *row)
{
    const struct server *server = study_find_server(study, &row->server);

    return !address_is_private(&row->server) || server->domain_count == FORWARDER_DOMAINS ||
           row->result == UPSTREAM_REFERRAL;
}

static void gather_zone_evidence(struct study *study)
{
    VECTOR_EACH (entry, &study->entries) {
        entries_prefetch_row(study, entry);
        for (size_t i = 0; i < entry->shape->count && !entry->unscored; i++)
            note_inside_evidence(study, entry, i);
    }
    ENTRIES_EACH (entry, study)
        for (size_t i = 0; i < entry->shape->count && !entry->unscored; i++)
            note_outside_evidence(study, entry, i);
    for (size_t i = 0; i < study->upstream.count; i++) {
        uint32_t node = study->upstream_nodes.at[i];
        struct note *note = node == ROOT ? NULL : study_find_note(study, likely_zone(study, node));

        if (!goes_outside(study, study->upstream.at[i]))
            continue;
        study->upstream_seen = true;
        /* A validating resolver asks the parent about the apex of any zone. */
        if (note && (note->node != node || study->upstream.at[i]->group != GROUP_OTHER))
            note->asked_outside = true;
    }
}

/* A lone name with the resolver's own answer is more likely an override or a blocklist's than a zone. */
static const char *reason_to_be_local(const struct study *study, const struct note *note)
{
    bool suffix = study_has(study, note->node, NODE_SUFFIX);

    if (note->own_soa || (note->own_answers + note->own_denials > note->public_answers + note->denials &&
                          (suffix || note->several_private)))
        return "authoritative answers";
    if (note->asked_outside || (note->denied_above && study->upstream_seen))
        return NULL;
    if (note->private_answers > note->public_answers && (suffix || note->several_private) && !note->denied_above)
        return "private addresses";
    if (suffix && study->upstream_seen && note->denials >= UNASKED_NAMES && !note->denied_above)
        return "names never asked upstream";
    return NULL;
}

static void infer_zones(struct study *study)
{
    study->zones_inferred = true;
    gather_zone_evidence(study);
    VECTOR_EACH (note, &study->notes) {
        note->local_reason = reason_to_be_local(study, note);
        if (note->local_reason)
            study_node(study, note->node)->flags |= NODE_ZONE;
    }
}

static void apply_rules(struct study *study, struct node *node, struct name name)
{
    struct ruling ruling;
    uint32_t key[3 * MAX_RULE_SETS];

    site_match(study->site, name, &ruling);
    if (!ruling.count)
        return;
    for (size_t i = 0; i < ruling.count; i++)
        memcpy(key + 3 * i, (uint32_t[]){ruling.hits[i].rule, ruling.hits[i].rival, ruling.hits[i].tail},
               3 * sizeof *key);
    node->ruling = 1 + interner_add(&study->ruling_keys, key, 3 * ruling.count * sizeof *key);
    if (node->ruling > study->rulings.count)
        *VECTOR_ADD(&study->rulings) = ruling;
    if (ruling.settings.settings & (RULE_LOCAL | RULE_PUBLIC))
        node->flags = (node->flags & ~(uint32_t)NODE_LOCAL) | (ruling.settings.settings & RULE_LOCAL ? NODE_LOCAL : 0);
    if (ruling.settings.settings & RULE_IGNORE)
        node->flags |= NODE_IGNORED;
}

static void apply_statements(struct study *study, uint32_t id)
{
    const struct site *site = study->site;
    struct node *node = study_node(study, id);
    struct name_buffer buffer;
    struct name name = tree_name(&study->tree, id, ROOT, &buffer);
    const struct site_zone *zone = site->local.count ? site_zone_of(site, name) : NULL;

    if (zone && !zone->exception)
        node->flags |= NODE_LOCAL;
    if (site->owned.count && site_owns(site, name))
        node->flags |= NODE_OWNED;
    if (site_rule_count(site))
        apply_rules(study, node, name);
}

static void mark_local_and_owned(struct study *study)
{
    const struct site *site = study->site;
    bool stated = site->local.count || site->owned.count || site_rule_count(site);

    VECTOR_EACH (zone, &site->local)
        if (!zone->exception && zone->reach != REACH_NAME && zone->name.size)
            study_node(study, tree_find(&study->tree, ROOT, zone->name))->flags |= NODE_ZONE;
    for (uint32_t id = 1; id < study->tree.nodes.count; id++) {
        struct node *node = study_node(study, id);

        tree_prefetch_parent(&study->tree, id);
        if (study->zones_inferred && tree_nearest(&study->tree, id, NODE_ZONE) != NO_NODE)
            node->flags |= NODE_LOCAL;
        if (node->flags & NODE_RESERVED)
            node->flags |= NODE_OWNED;
        if (stated && id + 8 < study->tree.nodes.count)
            memory_prefetch(node[8].label, 32);
        if (stated)
            apply_statements(study, id);
    }
}

/* Three random labels are a browser's probe; three words that recur are not. */
static void mark_unscored_entries(struct study *study)
{
    bool probes = false;

    VECTOR_EACH (shape, &study->facts->shapes)
        probes |= (*shape)->marks & SHAPE_RANDOM_LABEL;
    if (!probes && !study->rulings.count)
        return;

    uint8_t *times_asked = memory_alloc(study->tree.nodes.count, 1);

    VECTOR_EACH (entry, &study->entries)
        times_asked[entry->name] = (uint8_t)MIN_OF(times_asked[entry->name] + entry->lookups, UINT8_MAX);
    VECTOR_EACH (entry, &study->entries) {
        entry->unscored |= entry->shape->marks & SHAPE_RANDOM_LABEL &&
                           (times_asked[entry->name] <= 2 || entry->shape->marks & SHAPE_FOLDED);
        if (!study->rulings.count)
            continue;
        entry->unscored |= study_has(study, entry->name, NODE_IGNORED);
        entry->unscored |= entry->shape->count == 1 && study_has(study, entry_candidate(study, entry, 0), NODE_IGNORED);
    }
    free(times_asked);
}

static bool states_a_zone(const struct site *site)
{
    VECTOR_EACH (zone, &site->local)
        if (!zone->exception && zone->reach != REACH_NAME)
            return true;
    return false;
}

void zones_find_suffixes(struct study *study)
{
    weigh_servers(study);
    mark_suffixes_and_cuts(study);
}

void zones_settle(struct study *study)
{
    mark_special_names(study);
    weigh_forwarders(study);
    if (study->assumptions && !states_a_zone(study->site))
        infer_zones(study);
    mark_local_and_owned(study);
    mark_unscored_entries(study);
}

static int compare_zones(const void *a, const void *b)
{
    return strcmp(((const struct report_zone *)a)->name, ((const struct report_zone *)b)->name);
}

void zones_report(const struct study *study, struct report *report)
{
    VECTOR(struct report_zone) zones = {0};

    for (uint32_t id = 1; id < study->tree.nodes.count; id++) {
        if (!study_has(study, id, NODE_ZONE) ||
            (study->zones_inferred && tree_topmost(&study->tree, id, NODE_ZONE) != id))
            continue;
        *VECTOR_ADD(&zones) =
            (struct report_zone){tree_text(&study->tree, id, &report->arena),
                                 study->zones_inferred ? study_find_note(study, id)->local_reason : NULL};
    }
    VECTOR_SORT(&zones, compare_zones);
    MOVE_TO_LIST(&report->local_zones, &zones, &report->arena);
}
