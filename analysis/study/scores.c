/* Puts each entry's meant chain through the model, and sums the figures by name. */
#include "analysis/study/passes.h"
#include "base/sort.h"
#include "base/thread.h"

static void add_candidate(struct meant *meant, uint32_t node, bool suspect)
{
    meant->suspects |= (uint32_t)suspect << meant->count;
    meant->nodes[meant->count++] = node;
}

/* In a lookup that found nothing, a public name is a typo or a dead name, and a bare name by itself is no search. */
static bool is_excused(const struct study *study, const struct entry *entry, uint32_t node)
{
    if (node != entry->name || study_has(study, node, NODE_LOCAL))
        return false;
    return entry->shape->count == 1 || (study_node(study, node)->depth >= 2 && states_tld_delegated(study, node));
}

static void add_suspects(const struct study *study, const struct entry *entry, size_t count, bool negative,
                         struct meant *meant)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t node = entry_candidate(study, entry, i);
        bool answered = i == entry->answered;

        if (answered && !entry->cause)
            continue;
        add_candidate(meant, node,
                      answered ||
                          !(study_has(study, node, NODE_IGNORED) || (negative && is_excused(study, entry, node))));
    }
}

void scores_meant(const struct study *study, const struct entry *entry, struct meant *out)
{
    const struct shape *shape = entry->shape;

    out->count = out->suspects = 0;
    out->positive = entry->cause ? entry->meant != NO_NODE : entry_is_positive(entry);
    if (entry->cause && entry->before != INDEX_NONE) {
        scores_meant(study, &study->entries.at[entry->before], out);
    } else if (entry->cause) {
        add_suspects(study, entry, MIN_OF(entry->answered + 1U, MAX_CANDIDATES - 1U), !out->positive, out);
        if (out->positive)
            add_candidate(out, entry->meant, false);
    } else {
        add_suspects(study, entry, shape->count, !out->positive, out);
        /* Candidates after the answer, which one type went on to, are suspects like those before it. */
        if (out->positive)
            add_candidate(out, entry_candidate(study, entry, entry->answered), false);
        else if (out->count && shape_outcome(shape) == OUTCOME_FAILED)
            out->suspects &= ~(UINT32_C(1) << (out->count - 1));
    }
}

bool scores_lets_out(const struct candidate_state *suspect)
{
    return !suspect->local && !suspect->owned;
}

/* A name that is no suspect still leaks if it is asked under a TLD that does not exist. */
static bool leaks(const struct study *study, const struct entry *entry, const struct meant *meant)
{
    for (size_t i = 0; i < entry->shape->count; i++) {
        uint32_t node = entry_candidate(study, entry, i);
        bool suspect = false;

        if (study_has(study, node, NODE_OWNED | NODE_IGNORED) || !zones_step_leaves(study, entry, i) ||
            states_is_mistyped(study, entry, node))
            continue;
        for (size_t j = 0; j < meant->count; j++)
            suspect |= meant->nodes[j] == node && meant->suspects >> j & 1;
        if (suspect || (i != entry->answered && !states_tld_delegated(study, node)))
            return true;
    }
    return false;
}

static struct figures *figures_for(struct study *study, const struct entry *entry)
{
    struct node *name = study_node(study, entry->name);

    if (!name->figures) {
        VECTOR_ADD(&study->names)->node = entry->name;
        name->figures = (uint32_t)study->names.count;
    } else {
        study_figures(study, entry)->several = true;
    }
    return study_figures(study, entry);
}

static void score_entry(struct study *study, struct entry *entry, struct figures *figures)
{
    struct candidate_state chain[MAX_CANDIDATES];
    struct meant meant;
    double lookups = (double)entry->lookups;

    scores_meant(study, entry, &meant);
    for (size_t i = 0; i < meant.count; i++)
        chain[i] = states_of(study, meant.nodes[i], entry->shape->group);

    struct score score = model_score(chain, meant.count, meant.suspects, clients_locality(study, &entry->row->clients));
    entry->probability = score.probability;
    entry->exposure = score.exposure;
    entry->leaks = !entry->cause && leaks(study, entry, &meant);
    figures->probability += lookups * score.probability;
    figures->exposure += lookups * score.exposure;
    figures->unverified |= score.unverified;
    figures->wrong += entry->cause ? entry->lookups : 0;
    figures->leaking += entry->leaks ? entry->lookups : 0;
}

void scores_settle(struct study *study)
{
    study->busiest = 1;
    VECTOR_RESERVE(&study->names, MIN_OF(study->entries.count, study->facts->names.items.count));
    ENTRIES_EACH (entry, study) {
        if (entry->earlier)
            continue;

        struct figures *figures = figures_for(study, entry);
        figures->lookups += entry->lookups;
        figures->folded |= entry->shape->marks & SHAPE_FOLDED;
        if (!entry->unscored)
            score_entry(study, entry, figures);
    }
    VECTOR_EACH (figures, &study->names)
        if (!figures->folded && !study_has(study, figures->node, NODE_IGNORED))
            study->busiest = MAX_OF(study->busiest, figures->lookups);
    VECTOR_EACH (figures, &study->names) {
        const struct ruling *ruling = study_ruling(study, figures->node);
        double lookups = (double)MAX_OF(figures->lookups, 1);

        figures->probability /= lookups;
        figures->exposure /= lookups;
        /* Each of the names behind a folded row was rare. */
        figures->importance = ruling && ruling->settings.settings & RULE_IMPORTANCE
                                  ? ruling->settings.importance
                                  : model_importance(figures->folded ? 1 : figures->lookups, study->busiest);
    }
}

double scores_weight(const struct study *study, const struct entry *entry)
{
    const struct figures *figures = study_figures(study, entry);

    return figures->importance * (double)entry->lookups / (double)MAX_OF(figures->lookups, 1);
}

/* What a name's row in the report has beside its figures. */
struct listed_name {
    const struct figures *figures;
    const char *text, *tag;
    uint64_t initials; /* the first sort key of `text`, which settles most ties without another read from memory */
};

static const char *tag_of(const struct study *study, uint32_t node)
{
    const struct ruling *ruling = study_ruling(study, node);

    return ruling ? ruling->settings.tag : NULL;
}

/* A name takes its own rule's tag, or else that of a candidate. */
static void tag_names(const struct study *study, struct listed_name *names, struct arena *arena)
{
    ENTRIES_EACH (entry, study) {
        if (entry->earlier)
            continue;

        struct listed_name *name = &names[study_node(study, entry->name)->figures - 1];
        const char *tag = tag_of(study, entry->name);
        for (size_t i = entry->shape->count; i-- && !tag;)
            tag = tag_of(study, entry_candidate(study, entry, i));
        if (tag && !name->tag)
            name->tag = arena_strdup(arena, tag);
    }
}

/* By risk, probability, lookups and then name. */
static bool rank_key(const void *item, size_t level, uint64_t *key, const void *context)
{
    const struct listed_name *name = item;

    if (level > 3)
        return sort_text_key(name->text, level - 3, key, context);
    if (level == 3) {
        *key = name->initials;
        return true;
    }

    const struct figures *figures = name->figures;
    *key = level == 2 ? ~figures->lookups : sort_descending_key(level ? figures->probability : figures_risk(figures));
    return true;
}

void scores_total(const struct study *study, struct report_totals *totals)
{
    totals->names = study->names.count;
    VECTOR_EACH (name, &study->names) {
        totals->wrong_names += name->wrong > 0;
        totals->wrong_lookups += name->wrong;
        totals->leaking_names += name->leaking && !name->wrong;
        totals->leaking_lookups += name->leaking;
        totals->risk += figures_risk(name);
    }
}

static struct listed_name *list_names(const struct study *study, struct arena *arena)
{
    struct listed_name *names = memory_alloc(study->names.count, sizeof *names);

    for (size_t i = 0; i < study->names.count; i++) {
        const struct figures *figures = &study->names.at[i];

        if (i + 16 < study->names.count) {
            memory_prefetch(study_node(study, figures[16].node), sizeof(struct node));
            memory_prefetch_line(study_node(study, figures[8].node)->label);
        }
        names[i] = (struct listed_name){.figures = figures, .text = tree_text(&study->tree, figures->node, arena)};
        sort_text_key(names[i].text, 0, &names[i].initials, NULL);
    }
    if (study->rulings.count)
        tag_names(study, names, arena);
    return names;
}

struct report_name scores_name(const struct figures *figures, const char *text, uint64_t clients)
{
    return (struct report_name){.name = text,
                                .lookups = figures->lookups,
                                .clients = clients,
                                .wrong = figures->wrong,
                                .leaking = figures->leaking,
                                .importance = figures->importance,
                                .probability = figures->probability,
                                .risk = figures_risk(figures),
                                .unverified = figures->unverified,
                                .folded = figures->folded};
}

static void *count_name_clients(void *study)
{
    return name_clients_count(study);
}

void scores_report(const struct study *study, struct report *report)
{
    size_t count = report->names.count = study->names.count;
    pthread_t counter = thread_start(count_name_clients, (void *)study);
    struct listed_name *names = list_names(study, &report->arena);
    struct sort_item *order = memory_alloc(count, sizeof *order);
    void *clients;

    for (size_t i = 0; i < count; i++)
        order[i].item = &names[i];
    sort_items(order, count, &(struct sort_order){.key = rank_key});
    report->names.at = arena_alloc(&report->arena, count, sizeof *report->names.at);
    pthread_join(counter, &clients);
    for (size_t i = 0; i < count; i++) {
        const struct listed_name *name = order[i].item;

        if (i + 16 < count) {
            memory_prefetch(order[i + 16].item, sizeof *names);
            memory_prefetch(((const struct listed_name *)order[i + 8].item)->figures, sizeof *names->figures);
        }
        report->names.at[i] = scores_name(name->figures, name->text, ((uint64_t *)clients)[name - names]);
        report->names.at[i].tag = name->tag;
    }
    free(clients);
    free(order);
    free(names);
}
