/* Runs the model again under each change that the site could make, and ranks the changes. */
#include <inttypes.h>

#include "analysis/assess/parts.h"

enum { MOST_FIXES = 100, LOWEST_NDOTS = 1, USUAL_NDOTS = 2 };

/* Fewer queries than this do not show that a suffix is unused. */
enum { LEAST_SAVING = 100 };

struct tried_fix {
    enum fix_action action;
    uint32_t subject; /* a node, or the new ndots */
    uint32_t full_name;
    double risk_removed;
    uint64_t lookups, wrong_ended, leaks_ended, leaks_begun, broken;
    double queries_saved, time_saved;
    struct sketch clients;
    const struct entry *last_tried;
};

struct trials {
    const struct study *study;
    struct interner keys;
    VECTOR(struct tried_fix) fixes;
    struct arena arena;
};

/* One entry's meant chain, which a fix edits. */
struct trial {
    const struct entry *entry;
    uint32_t nodes[MAX_CANDIDATES];
    struct candidate_state chain[MAX_CANDIDATES];
    size_t count;
    uint32_t suspects;
    bool positive, broken;
    double locality;
};

static struct tried_fix *fix_for(struct trials *trials, enum fix_action action, uint32_t subject)
{
    uint32_t key[] = {action, subject}, id = interner_add(&trials->keys, key, sizeof key);

    if (id == trials->fixes.count)
        *VECTOR_ADD(&trials->fixes) = (struct tried_fix){.action = action, .subject = subject};
    return &trials->fixes.at[id];
}

static bool is_suspect(const struct trial *trial, size_t i)
{
    return trial->suspects >> i & 1;
}

static bool is_meant(const struct trial *trial, size_t i)
{
    return trial->positive && i == trial->count - 1;
}

static void append(struct trial *to, uint32_t node, struct candidate_state state, bool suspect)
{
    to->suspects |= (uint32_t)suspect << to->count;
    to->nodes[to->count] = node;
    to->chain[to->count++] = state;
}

static void begin_edit(struct trial *after, const struct trial *before)
{
    after->entry = before->entry;
    after->count = after->suspects = 0;
    after->positive = before->positive;
    after->broken = false;
    after->locality = before->locality;
}

static void keep(struct trial *after, const struct trial *before, size_t i)
{
    append(after, before->nodes[i], before->chain[i], is_suspect(before, i));
}

/* Whether a stranger's answer at `node` could still be taken. */
static bool still_answers(const struct trial *trial, uint32_t node)
{
    for (size_t i = 0; i < trial->count; i++)
        if (trial->nodes[i] == node && is_suspect(trial, i))
            return trial->chain[i].private_state == STATE_DATA;
    return false;
}

static size_t count_leaks(const struct study *study, const struct trial *trial)
{
    size_t count = 0;

    for (size_t i = 0; i < trial->count; i++)
        count += scores_lets_out(&trial->chain[i]) && !is_meant(trial, i) &&
                 (is_suspect(trial, i) || !states_tld_delegated(study, trial->nodes[i]));
    return count;
}

static void record(struct trials *trials, struct tried_fix *fix, const struct trial *before, const struct trial *after)
{
    const struct entry *entry = before->entry;
    const struct chain_fact *row = entry->row;
    double steps = (double)before->count - (double)after->count;

    fix->last_tried = entry;
    fix->lookups += row->lookups.count;
    sketch_merge(&fix->clients, &row->clients, &trials->arena);
    if (after->broken) {
        fix->broken += row->lookups.count;
        return;
    }

    double exposure =
        after->count ? model_score(after->chain, after->count, after->suspects, after->locality).exposure : 0;
    fix->risk_removed += scores_weight(trials->study, entry) * (entry->exposure - exposure);
    if (entry->cause && entry->cause != CAUSE_REWRITE &&
        !still_answers(after, entry_candidate(trials->study, entry, entry->answered)))
        fix->wrong_ended += row->lookups.count;
    /* A lookup that leaks at two candidates is the better for losing one. */
    size_t leaks = count_leaks(trials->study, after);
    if (entry->leaks && leaks < count_leaks(trials->study, before))
        fix->leaks_ended += row->lookups.count;
    else if (!entry->leaks && !entry->cause && leaks)
        fix->leaks_begun += row->lookups.count;
    /* A wrong answer cut the chain short, so the queries sent are the measure, and not the chain meant. */
    steps -= entry->cause ? (double)before->count - entry->shape->count : 0;
    fix->queries_saved += steps * (double)row->queries / entry->shape->count;
    fix->time_saved += entry->shape->count > 1 ? steps * (double)row->wasted_time / (entry->shape->count - 1) : 0;
}

static void try_suffix(struct trials *trials, const struct trial *before, size_t step, uint32_t suffix)
{
    struct trial after;

    begin_edit(&after, before);
    for (size_t i = 0; i < before->count; i++)
        if (i != step)
            keep(&after, before, i);
    after.broken = is_meant(before, step);
    record(trials, fix_for(trials, FIX_DROP_SUFFIX, suffix), before, &after);
    /* At the end of the list, it is spared the lookups that another suffix answers. */
    if (before->positive && !after.broken && before->nodes[before->count - 1] != before->entry->name)
        record(trials, fix_for(trials, FIX_MOVE_SUFFIX, suffix), before, &after);
}

static void try_zone(struct trials *trials, const struct trial *before, enum fix_action action, uint32_t zone)
{
    struct tried_fix *fix = fix_for(trials, action, zone);
    struct trial after = *before;

    if (fix->last_tried == before->entry)
        return;
    for (size_t i = 0; i < after.count; i++) {
        struct candidate_state *state = &after.chain[i];

        if (!tree_is_under(&trials->study->tree, after.nodes[i], zone))
            continue;
        if (action == FIX_REGISTER_DOMAIN) {
            state->owned = true;
        } else if (!state->local) {
            double above = study_node(trials->study, study_node(trials->study, zone)->parent)->other_ancestors;

            after.broken |= is_meant(&after, i);
            *state = (struct candidate_state){.local = true,
                                              .owned = state->owned,
                                              .public_state = state->public_state,
                                              .local_ancestors = state->other_ancestors - above,
                                              .other_ancestors = above};
        }
    }
    record(trials, fix, before, &after);
}

/* With a lower ndots, the name as given comes first. */
static void try_ndots(struct trials *trials, const struct trial *before, uint32_t ndots)
{
    const struct study *study = trials->study;
    uint32_t given = before->entry->name;
    struct candidate_state state = states_of(study, given, before->entry->shape->group);
    bool meant = before->positive && before->nodes[before->count - 1] == given;
    struct trial after;

    begin_edit(&after, before);
    append(&after, given, state, !meant && (before->positive || !states_tld_delegated(study, given)));
    for (size_t i = 0; i < before->count && !meant && after.count < MAX_CANDIDATES; i++)
        if (before->nodes[i] != given)
            keep(&after, before, i);
    after.broken = before->positive && !meant && state.private_state == STATE_DATA;
    record(trials, fix_for(trials, FIX_LOWER_NDOTS, ndots), before, &after);
}

static void try_full_name(struct trials *trials, const struct trial *before)
{
    struct tried_fix *fix = fix_for(trials, FIX_USE_FULL_NAME, before->entry->name);
    struct trial after;

    begin_edit(&after, before);
    keep(&after, before, before->count - 1);
    fix->full_name = after.nodes[0];
    record(trials, fix, before, &after);
}

/* The zone that the resolver could answer itself, so that this candidate stays inside; or NO_NODE. */
static uint32_t zone_to_serve(const struct study *study, const struct entry *entry, uint32_t node)
{
    uint32_t suffix = entry_suffix(study, entry, node), tld = tree_ancestor(&study->tree, node, 1);

    if (study_has(study, node, NODE_LOCAL | NODE_OWNED) || node == tld)
        return NO_NODE;
    if (suffix != ROOT && (!study_has(study, suffix, NODE_SUFFIX) ||
                           (study_has(study, suffix, NODE_PUBLIC_SUFFIX) && states_tld_delegated(study, suffix))))
        return NO_NODE;
    if (suffix != ROOT)
        return suffix;
    return states_tld_delegated(study, tld) ? NO_NODE : tld;
}

/* The unregistered domain that holds a suffix or local zone of this candidate, or NO_NODE. */
static uint32_t domain_to_register(const struct study *study, const struct entry *entry, uint32_t node)
{
    if (study_has(study, node, NODE_OWNED | NODE_REVERSE) ||
        (node == entry->name && !study_has(study, node, NODE_LOCAL)))
        return NO_NODE;

    uint32_t domain = study_domain(study, node);
    bool vacant = !study_has(study, domain, NODE_EXISTS | NODE_PUBLIC_SUFFIX) &&
                  study_node(study, domain)->evidence != EVIDENCE_NONE;
    return vacant && domain != node && states_tld_delegated(study, domain) ? domain : NO_NODE;
}

static void try_candidate(struct trials *trials, const struct trial *trial, size_t i)
{
    const struct study *study = trials->study;
    uint32_t node = trial->nodes[i], suffix = entry_suffix(study, trial->entry, node);
    uint32_t zone = zone_to_serve(study, trial->entry, node), domain = domain_to_register(study, trial->entry, node);

    if (suffix != ROOT && study_has(study, suffix, NODE_SUFFIX))
        try_suffix(trials, trial, i, suffix);
    if (zone != NO_NODE)
        try_zone(trials, trial, FIX_SERVE_LOCALLY, zone);
    if (domain != NO_NODE)
        try_zone(trials, trial, FIX_REGISTER_DOMAIN, domain);
}

static void try_entry(struct trials *trials, const struct entry *entry)
{
    const struct study *study = trials->study;
    uint32_t dots = study_node(study, entry->name)->depth - 1U;
    struct trial trial;
    struct meant meant;

    scores_meant(study, entry, &meant);
    if (!meant.count ||
        (meant.count == 1 && meant.nodes[0] == entry->name && !entry->leaks && entry->exposure == 0 && !entry->cause))
        return;
    trial.entry = entry;
    trial.count = trial.suspects = 0;
    trial.positive = meant.positive;
    trial.broken = false;
    trial.locality = clients_locality(study, &entry->row->clients);
    for (size_t i = 0; i < meant.count; i++)
        append(&trial, meant.nodes[i], states_of(study, meant.nodes[i], entry->shape->group), meant.suspects >> i & 1);
    for (size_t i = 0; i < trial.count; i++)
        try_candidate(trials, &trial, i);
    for (uint32_t ndots = LOWEST_NDOTS; ndots <= MIN_OF(dots, USUAL_NDOTS) && entry->shape->steps[0].suffix.size;
         ndots++)
        try_ndots(trials, &trial, ndots);
    if (trial.positive && study_has(study, entry_suffix(study, entry, trial.nodes[trial.count - 1]), NODE_SUFFIX) &&
        (entry->cause || entry->leaks))
        try_full_name(trials, &trial);
}

static int compare_fixes(const void *a, const void *b)
{
    const struct tried_fix *x = a, *y = b;

    if (x->wrong_ended != y->wrong_ended)
        return COMPARE(y->wrong_ended, x->wrong_ended);
    if (x->risk_removed != y->risk_removed)
        return COMPARE(y->risk_removed, x->risk_removed);
    if (x->leaks_ended != y->leaks_ended)
        return COMPARE(y->leaks_ended, x->leaks_ended);
    if (x->broken != y->broken)
        return COMPARE(x->broken, y->broken);
    if (x->action != y->action)
        return COMPARE(fix_rule(x->action)->rank, fix_rule(y->action)->rank);
    return x->queries_saved != y->queries_saved ? COMPARE(y->queries_saved, x->queries_saved)
                                                : COMPARE(x->subject, y->subject);
}

static bool is_worthwhile(struct trials *trials, const struct tried_fix *fix, const struct report_totals *totals)
{
    bool gains = fix->wrong_ended || fix->leaks_ended || fix->risk_removed > 0.001 * totals->risk + 1e-9;
    bool saves = !fix->broken && fix->queries_saved >= MAX_OF(0.01 * (double)totals->queries, LEAST_SAVING) &&
                 fix->risk_removed > -1e-9;

    /* The higher ndots is the lesser step, so the lower must do more. */
    if (fix->action == FIX_LOWER_NDOTS && fix->subject == LOWEST_NDOTS) {
        const struct tried_fix *lesser = fix_for(trials, FIX_LOWER_NDOTS, USUAL_NDOTS);

        if (lesser->wrong_ended == fix->wrong_ended && lesser->queries_saved >= fix->queries_saved)
            return false;
    }
    /* Nor is the lesser worth naming if it leaves wrong answers that the other ends. */
    if (fix->action == FIX_LOWER_NDOTS &&
        fix_for(trials, FIX_LOWER_NDOTS, LOWEST_NDOTS)->wrong_ended > fix->wrong_ended)
        return false;
    /* To move a suffix is the lesser step, for one that cannot be dropped. */
    if (fix->action == FIX_MOVE_SUFFIX) {
        uint32_t drop = interner_find(&trials->keys, (uint32_t[]){FIX_DROP_SUFFIX, fix->subject}, 2 * sizeof drop);

        return gains && trials->fixes.at[drop].broken;
    }
    return gains || (fix->action == FIX_LOWER_NDOTS ? fix->queries_saved > 0 : fix->action == FIX_DROP_SUFFIX && saves);
}

static struct fix change_of(const struct study *study, const struct tried_fix *fix, struct arena *arena)
{
    if (fix->action == FIX_LOWER_NDOTS)
        return (struct fix){fix->action, .ndots = fix->subject};
    return (struct fix){fix->action, tree_text(&study->tree, fix->subject, arena),
                        fix->full_name ? tree_text(&study->tree, fix->full_name, arena) : NULL, 0};
}

static struct report_fix finish(const struct study *study, const struct tried_fix *fix, struct report *report)
{
    double share = report->totals.risk > 0 ? fix->risk_removed / report->totals.risk : 0;
    struct report_fix out = {.risk_removed = MIN_OF(MAX_OF(share, 0), 1),
                             .wrong_ended = fix->wrong_ended,
                             .leaks_ended = fix->leaks_ended,
                             .broken = fix->broken,
                             .clients = clients_count(study, &fix->clients, fix->lookups),
                             .queries_saved = (int64_t)fix->queries_saved,
                             .time_saved = (int64_t)fix->time_saved};

    out.change = change_of(study, fix, &report->arena);
    out.name = fix_subject(&out.change, &report->arena);
    out.title = fix_title(&out.change, &report->arena);
    out.detail = fix_rule(fix->action)->detail;
    if (fix->action == FIX_LOWER_NDOTS && fix->leaks_begun)
        out.detail = arena_printf(&report->arena,
                                  "%" PRIu64 " lookups of short names with dots would then leave the site first.",
                                  fix->leaks_begun);
    return out;
}

void fixes_report(const struct study *study, struct report *report)
{
    struct trials trials = {.study = study};
    VECTOR(struct tried_fix) worthwhile = {0};
    size_t listed[FIX_ACTIONS] = {0};

    fix_for(&trials, FIX_LOWER_NDOTS, USUAL_NDOTS);
    fix_for(&trials, FIX_LOWER_NDOTS, LOWEST_NDOTS);
    ACTIVE_ENTRIES_EACH (entry, study) {
        entries_prefetch_clients(study, entry);
        try_entry(&trials, entry);
    }
    VECTOR_EACH (fix, &trials.fixes) {
        /* Sums of the same terms in another order must not decide a rank. */
        fix->risk_removed = (double)(int64_t)(MAX_OF(fix->risk_removed, -1e9) * 1e9) / 1e9;
        if (is_worthwhile(&trials, fix, &report->totals))
            *VECTOR_ADD(&worthwhile) = *fix;
    }
    VECTOR_SORT(&worthwhile, compare_fixes);
    report->fixes.at = arena_alloc(&report->arena, MOST_FIXES, sizeof *report->fixes.at);
    VECTOR_EACH (fix, &worthwhile)
        if (report->fixes.count < MOST_FIXES && listed[fix->action]++ < fix_rule(fix->action)->most)
            report->fixes.at[report->fixes.count++] = finish(study, fix, report);

    VECTOR_FREE(&worthwhile);
    VECTOR_FREE(&trials.fixes);
    interner_free(&trials.keys);
    arena_free(&trials.arena);
}
