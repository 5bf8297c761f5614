/* Gathers lookups under the causes that explain them: one finding for each cause, however many names it touches. */
#include "analysis/assess/findings.h"

struct gathering {
    const struct study *study;
    struct interner keys, names;
    VECTOR(struct gathered) all;
    bool *misdirected; /* by node: the resolver sent it to a server that should not see it; NULL if it sent none */
    struct arena arena;
};

static struct gathered *gathered_for(struct gathering *gathering, enum finding_kind kind, uint32_t subject,
                                     bool potential)
{
    uint32_t key[] = {kind, subject, potential}, id = interner_add(&gathering->keys, key, sizeof key);

    if (id == gathering->all.count)
        *VECTOR_ADD(&gathering->all) = (struct gathered){.kind = kind, .subject = subject, .potential = potential};
    return &gathering->all.at[id];
}

static bool is_new_name(struct gathering *gathering, const struct gathered *gathered, uint32_t name)
{
    uint32_t pair[] = {(uint32_t)(gathered - gathering->all.at), name};
    size_t known = gathering->names.items.count;

    return interner_add(&gathering->names, pair, sizeof pair) == known;
}

static void count_name(const struct gathering *gathering, struct gathered *gathered, uint32_t name)
{
    gathered->names++;
    if (!gathered->credential && study_has(gathering->study, name, NODE_CREDENTIAL))
        gathered->credential = name;
}

/* A name that gets credentials makes the best example, and then a busy one. */
static bool is_better_sample(const struct gathered *gathered, const struct entry *entry, const struct entry *than)
{
    if (!than || (entry->name == gathered->credential) != (than->name == gathered->credential))
        return !than || entry->name == gathered->credential;
    return entry->lookups > than->lookups;
}

static void keep_sample(struct gathered *gathered, const struct entry *entry)
{
    const struct entry **samples = gathered->samples;

    if (is_better_sample(gathered, entry, samples[0])) {
        samples[1] = samples[0] && samples[0]->name != entry->name ? samples[0] : samples[1];
        samples[0] = entry;
    } else if (entry->name != samples[0]->name && is_better_sample(gathered, entry, samples[1])) {
        samples[1] = entry;
    }
}

static struct gathered *count_entry(struct gathering *gathering, struct gathered *gathered, const struct entry *entry)
{
    if (gathered->last_counted == entry)
        return gathered;
    gathered->last_counted = entry;
    seen_merge(&gathered->lookups, &entry->row->lookups);
    sketch_merge(&gathered->clients, &entry->row->clients, &gathering->arena);
    /* Most names come only once. Those of a leak may also have come from the resolver's queries. */
    if (!(study_figures(gathering->study, entry)->several || gathered->kind == FINDING_LOCAL_LEAK) ||
        is_new_name(gathering, gathered, entry->name))
        count_name(gathering, gathered, entry->name);
    keep_sample(gathered, entry);
    return gathered;
}

static struct gathered *gather(struct gathering *gathering, enum finding_kind kind, uint32_t subject,
                               const struct entry *entry)
{
    return count_entry(gathering, gathered_for(gathering, kind, subject, false), entry);
}

static void gather_wrong_answer(struct gathering *gathering, const struct entry *entry)
{
    const struct study *study = gathering->study;
    uint32_t answered = entry_candidate(study, entry, entry->answered);

    if (entry->cause == CAUSE_INTERRUPTION)
        gather(gathering, FINDING_CONTROLLED_INTERRUPTION, answered, entry);
    else if (entry->cause == CAUSE_WILDCARD)
        gather(gathering, FINDING_WILDCARD_CAPTURE, entry_suffix(study, entry, answered), entry);
    else if (entry->cause == CAUSE_COLLISION)
        gather(gathering, FINDING_ACTIVE_COLLISION, entry->name, entry);
    else
        gather(gathering, FINDING_NXDOMAIN_REWRITE, entry->server, entry);
}

/* The search suffix or local zone that a candidate stands for: the highest, since it is one cause. */
static uint32_t namespace_of(const struct study *study, const struct entry *entry, uint32_t node)
{
    uint32_t suffix = entry_suffix(study, entry, node), top = NO_NODE;

    /* A public name that happens to lie under someone's suffix was asked for on purpose. */
    if (suffix == ROOT && !study_has(study, node, NODE_LOCAL) && states_tld_delegated(study, node) &&
        !study_has(study, study_node(study, node)->parent, NODE_SUFFIX))
        return NO_NODE;
    for (uint32_t id = suffix == ROOT ? node : suffix; id != ROOT; id = study_node(study, id)->parent)
        if (study_has(study, id, NODE_SUFFIX | NODE_ZONE) &&
            (top == NO_NODE || !study_has(study, id, NODE_PUBLIC_SUFFIX) || !states_tld_delegated(study, id)))
            top = id;
    if (suffix == ROOT && top != NO_NODE && study_has(study, top, NODE_PUBLIC_SUFFIX) &&
        states_tld_delegated(study, top))
        return study_has(study, node, NODE_CREDENTIAL) ? top : NO_NODE;
    return top;
}

static bool is_third_party(const struct study *study, uint32_t namespace)
{
    uint32_t flags = study_node(study, namespace)->flags;

    return !(flags & NODE_REVERSE) && (flags & NODE_ASSUMED || !(flags & NODE_OWNED));
}

static bool is_delegated(const struct study *study, uint32_t node)
{
    return study_has(study, tree_ancestor(&study->tree, node, 1), NODE_EXISTS);
}

static void gather_namespace(struct gathering *gathering, uint32_t namespace, const struct entry *entry, size_t step)
{
    const struct study *study = gathering->study;
    bool leaves = zones_step_leaves(study, entry, step);
    struct gathered *gathered;

    if (!is_third_party(study, namespace))
        return;
    gathered = gather(gathering, is_delegated(study, namespace) ? FINDING_THIRD_PARTY_SUFFIX : FINDING_UNDELEGATED_TLD,
                      namespace, entry);
    gathered->leaves |= leaves;
    gathered->answered |= leaves && step == entry->answered;
}

static void gather_bare_name(struct gathering *gathering, const struct entry *entry, size_t step)
{
    const struct study *study = gathering->study;
    uint32_t node = entry_candidate(study, entry, step), tld = tree_ancestor(&study->tree, node, 1);

    if (!zones_step_leaves(study, entry, step) || study_has(study, node, NODE_OWNED | NODE_ANSWERED_INSIDE))
        return;
    if (node == tld) {
        /* A question about a TLD itself is no leak. */
        if (!states_tld_delegated(study, tld) || entry->shape->count > 1 || entry->shape->group == GROUP_ADDRESS)
            gather(gathering, FINDING_DOTLESS_LEAK, node, entry)->leaves = true;
    } else if (!is_delegated(study, tld) && !states_is_mistyped(study, entry, node)) {
        gather(gathering, FINDING_UNDELEGATED_TLD, tld, entry)->leaves = true;
    }
}

/* The local zone that a name is in; for a rule's local name, its parent. */
static uint32_t zone_of(const struct study *study, uint32_t node)
{
    uint32_t zone = study->zones_inferred ? tree_topmost(&study->tree, node, NODE_ZONE)
                                          : tree_nearest(&study->tree, node, NODE_ZONE);

    if (zone != NO_NODE)
        return zone;
    zone = tree_nearest(&study->tree, node, NODE_SUFFIX);
    return zone != NO_NODE ? zone : study_node(study, node)->depth > 2 ? study_node(study, node)->parent : node;
}

static bool is_among(const struct address *address, const struct address *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (address_equal(address, &list[i]))
            return true;
    return false;
}

/* Whether the resolver should not have sent this name to this server. */
static bool is_misdirected(const struct study *study, uint32_t node, const struct address *server)
{
    const struct ruling *ruling = study_ruling(study, node);
    const struct server *known = study_find_server(study, server);
    struct name_buffer name;

    if (study_has(study, node, NODE_IGNORED) || site_is_resolver(study->site, server) ||
        (known && known->lookups && !known->outside))
        return false;
    if (ruling && ruling->settings.server_count)
        return !is_among(server, ruling->settings.servers, ruling->settings.server_count);
    if (!study_has(study, node, NODE_LOCAL) || address_is_private(server))
        return false;

    const struct site_zone *zone = site_zone_of(study->site, tree_name(&study->tree, node, ROOT, &name));
    return !zone || !is_among(server, zone->servers, zone->server_count);
}

static void gather_step(struct gathering *gathering, const struct entry *entry, size_t step)
{
    const struct study *study = gathering->study;
    uint32_t node = entry_candidate(study, entry, step);

    if (study_has(study, node, NODE_IGNORED) || (entry->cause == CAUSE_INTERRUPTION && step == entry->answered))
        return;

    uint32_t namespace = namespace_of(study, entry, node);
    if (namespace != NO_NODE)
        gather_namespace(gathering, namespace, entry, step);
    else if (!(entry->cause && step == entry->answered))
        gather_bare_name(gathering, entry, step);
    if (study_has(study, node, NODE_LOCAL) && entry_server(study, entry)->outside &&
        is_misdirected(study, node, &entry->shape->server)) {
        struct gathered *gathered = gather(gathering, FINDING_LOCAL_LEAK, zone_of(study, node), entry);

        gathered->server = entry->shape->server;
        gathered->example = node;
    }
}

static void gather_ruling(struct gathering *gathering, const struct entry *entry, uint32_t node)
{
    const struct ruling *ruling = study_ruling(gathering->study, node);

    for (size_t i = 0; ruling && i < ruling->count; i++) {
        const struct rule_hit *hit = &ruling->hits[i];

        if (hit->tail)
            gather(gathering, FINDING_RULE_TAIL_MATCH, hit->rule, entry)->example = node;
        if (hit->rival != INDEX_NONE) {
            struct gathered *gathered = gather(gathering, FINDING_RULE_AMBIGUOUS, hit->rule, entry);

            gathered->example = node;
            gathered->rival = hit->rival;
        }
    }
}

static void gather_entry(struct gathering *gathering, const struct entry *entry)
{
    const struct study *study = gathering->study;

    if (entry->cause)
        gather_wrong_answer(gathering, entry);
    else if (entry_is_positive(entry) && public_exposed(study, entry) != NO_NODE)
        count_entry(gathering, gathered_for(gathering, FINDING_ACTIVE_COLLISION, entry->name, true), entry);
    for (size_t i = 0; i < entry->shape->count; i++) {
        gather_step(gathering, entry, i);
        gather_ruling(gathering, entry, entry_candidate(study, entry, i));
    }
}

static void gather_upstream(struct gathering *gathering)
{
    const struct study *study = gathering->study;

    for (size_t i = 0; i < study->upstream.count; i++) {
        const struct upstream_fact *row = study->upstream.at[i];
        uint32_t node = study->upstream_nodes.at[i];

        /* A validating resolver asks the parent about the apex of any zone. */
        if (row->result != UPSTREAM_ASKED || (study_has(study, node, NODE_ZONE) && row->group == GROUP_OTHER) ||
            node == ROOT || !is_misdirected(study, node, &row->server))
            continue;

        struct gathered *gathered = gathered_for(gathering, FINDING_LOCAL_LEAK, zone_of(study, node), false);
        seen_merge(&gathered->lookups, &row->seen);
        if (is_new_name(gathering, gathered, node))
            count_name(gathering, gathered, node);
        gathered->server = row->server;
        gathered->example = node;
        if (!gathering->misdirected)
            gathering->misdirected = arena_alloc(&gathering->arena, study->tree.nodes.count, sizeof(bool));
        gathering->misdirected[node] = true;
    }
}

/* The resolver's queries do not say who caused them; the clients that asked for those names did. */
static void blame_clients(struct gathering *gathering, const struct entry *entry)
{
    const struct study *study = gathering->study;

    for (size_t i = 0; i < entry->shape->count; i++) {
        uint32_t node = entry_candidate(study, entry, i);

        if (gathering->misdirected[node]) {
            struct gathered *gathered = gathered_for(gathering, FINDING_LOCAL_LEAK, zone_of(study, node), false);

            sketch_merge(&gathered->clients, &entry->row->clients, &gathering->arena);
            keep_sample(gathered, entry);
        }
    }
}

/* A zone or suffix that the operator has named is at risk whether or not it was used. */
static void gather_unused(struct gathering *gathering)
{
    const struct study *study = gathering->study;

    for (uint32_t id = 1; id < study->tree.nodes.count; id++)
        if (study_has(study, id, NODE_ZONE) && tree_topmost(&study->tree, id, NODE_SUFFIX | NODE_ZONE) == id &&
            !study_has(study, id, NODE_IGNORED) && is_third_party(study, id))
            gathered_for(gathering, is_delegated(study, id) ? FINDING_THIRD_PARTY_SUFFIX : FINDING_UNDELEGATED_TLD, id,
                         false);
}

struct report_chain findings_chain(const struct study *study, const struct entry *entry, const char *label,
                                   struct arena *arena)
{
    struct report_chain chain = {
        label,
        tree_text(&study->tree, entry->name, arena),
        entry->lookups,
        {arena_alloc(arena, entry->shape->count, sizeof *chain.steps.at), entry->shape->count}};

    for (size_t i = 0; i < chain.steps.count; i++) {
        bool shown = i == entry->answered && !address_is_none(&entry->row->answer);

        chain.steps.at[i] =
            (struct report_step){.candidate = tree_text(&study->tree, entry_candidate(study, entry, i), arena),
                                 .result = entry->shape->steps[i].result,
                                 .answer = shown ? arena_strdup(arena, address_text(&entry->row->answer).text) : NULL,
                                 .leaves = zones_step_leaves(study, entry, i),
                                 .wrong = i == entry->answered && entry->cause};
    }
    return chain;
}

static void add_chains(const struct study *study, const struct gathered *gathered, struct report_finding *out,
                       struct arena *arena)
{
    const struct entry *first = gathered->samples[0], *second = gathered->samples[1];
    bool changed = first && first->before != INDEX_NONE && out->class == CLASS_ACTIVE;

    out->chains.at = arena_alloc(arena, SAMPLE_CHAINS, sizeof *out->chains.at);
    if (changed)
        out->chains.at[out->chains.count++] = findings_chain(study, &study->entries.at[first->before], "before", arena);
    if (first)
        out->chains.at[out->chains.count++] = findings_chain(study, first, changed ? "now" : "seen", arena);
    if (second && !changed)
        out->chains.at[out->chains.count++] = findings_chain(study, second, "seen", arena);
}

static struct report_finding finish(const struct study *study, const struct gathered *gathered, struct arena *arena)
{
    struct report_finding finding = {.kind = gathered->kind,
                                     .lookups = gathered->lookups.count,
                                     .names = gathered->names,
                                     .clients = clients_count(study, &gathered->clients, gathered->lookups.count),
                                     .first = gathered->lookups.first,
                                     .last = gathered->lookups.last};

    wording_describe(study, gathered, &finding, arena);
    clients_sample(study, &gathered->clients, arena, &finding.sample_clients.at, &finding.sample_clients.count);
    add_chains(study, gathered, &finding, arena);
    return finding;
}

static int compare_findings(const void *a, const void *b)
{
    const struct report_finding *x = a, *y = b;

    if (x->severity != y->severity)
        return COMPARE(y->severity, x->severity);
    if (x->kind != y->kind)
        return COMPARE(finding_rule(x->kind)->rank, finding_rule(y->kind)->rank);
    if (x->lookups != y->lookups)
        return COMPARE(y->lookups, x->lookups);
    return strcmp(x->name, y->name) ? strcmp(x->name, y->name) : strcmp(x->title, y->title);
}

static int compare_algs(const void *a, const void *b, void *facts)
{
    const struct alg_fact *x = a, *y = b;
    int order = name_compare(facts_name(facts, x->name), facts_name(facts, y->name));

    order = order ? order : COMPARE(!*facts_text(facts, x->fault), !*facts_text(facts, y->fault));
    order = order ? order : COMPARE(y->seen.last, x->seen.last);
    return order ? order : strcmp(facts_text(facts, x->fault), facts_text(facts, y->fault));
}

/* One finding for each name and kind, worded from its latest row. */
static size_t add_algs(const struct study *study, struct report_finding *out, struct arena *arena)
{
    const struct facts *facts = study->facts;
    struct arena scratch = {0};
    struct alg_fact *rows = arena_copy(&scratch, facts->algs.at, facts->algs.count * sizeof *rows);
    struct seen seen = {0};
    size_t count = 0;

    qsort_r(rows, facts->algs.count, sizeof *rows, compare_algs, (void *)facts);
    for (const struct alg_fact *row = rows; row < rows + facts->algs.count; row++) {
        if (row == rows || row[-1].name != row->name ||
            !*facts_text(facts, row[-1].fault) != !*facts_text(facts, row->fault)) {
            wording_describe_alg(facts, row, &out[count++], arena);
            seen = (struct seen){0};
        }
        seen_merge(&seen, &row->seen);
        out[count - 1].lookups = seen.count;
        out[count - 1].first = seen.first;
        out[count - 1].last = seen.last;
    }
    arena_free(&scratch);
    return count;
}

static void list_assumed(struct report *report)
{
    VECTOR(const char *) names = {0};

    for (size_t i = 0; i < report->findings.count; i++)
        if (report->findings.at[i].kind == FINDING_THIRD_PARTY_SUFFIX &&
            report->findings.at[i].severity == SEVERITY_INFO)
            *VECTOR_ADD(&names) = report->findings.at[i].name;
    MOVE_TO_LIST(&report->assumed_owned, &names, &report->arena);
}

void findings_report(const struct study *study, struct report *report)
{
    struct gathering gathering = {.study = study};

    gather_upstream(&gathering);
    ACTIVE_ENTRIES_EACH (entry, study) {
        entries_prefetch_clients(study, entry);
        gather_entry(&gathering, entry);
        if (gathering.misdirected)
            blame_clients(&gathering, entry);
    }
    gather_unused(&gathering);

    struct report_finding *findings =
        arena_alloc(&report->arena, gathering.all.count + study->facts->algs.count, sizeof *findings);
    size_t count = add_algs(study, findings, &report->arena);
    VECTOR_EACH (gathered, &gathering.all)
        findings[count++] = finish(study, gathered, &report->arena);
    qsort(findings, count, sizeof *findings, compare_findings);
    report->findings.at = findings;
    report->findings.count = count;
    list_assumed(report);

    interner_free(&gathering.keys);
    interner_free(&gathering.names);
    VECTOR_FREE(&gathering.all);
    arena_free(&gathering.arena);
}
