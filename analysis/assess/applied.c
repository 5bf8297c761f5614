/* The strings that have been applied for as TLDs, as far as the site uses them. */
#include "analysis/assess/parts.h"
#include "analysis/judge/supposed.h"
#include "analysis/study/tables.h"

struct used {
    uint32_t node;
    struct report_applied row;
    VECTOR(const char *) suffixes;
    VECTOR(const char *) zones;
    struct sketch clients;
};

struct usage {
    NODE_TABLE(struct used) strings;
    struct interner names;
    struct arena arena;
};

static bool is_pending(const struct study *study, uint32_t id)
{
    return study_node(study, id)->name.applied && !study_node(study, id)->name.reserved &&
           !states_tld_delegated(study, id);
}

/* Counts the entry under the string of its candidate `first`, unless an earlier one has that string too. */
static void count_entry(struct usage *usage, const struct study *study, const struct entry *entry, size_t first)
{
    uint32_t tld = names_tld(study, entry_candidate(study, entry, first));
    bool wrong = false, away = false;

    for (size_t i = 0; i < entry->shape->count; i++) {
        uint32_t id = entry_candidate(study, entry, i);

        if (names_tld(study, id) != tld)
            continue;
        if (i < first)
            return;
        /* A wildcard does not answer for the name that it lies under. */
        wrong |= id != tld && supposed_is_open(study, entry, i);
        away |= id != tld && supposed_is_open_away(study, entry, i);
    }

    struct used *used = NODE_TABLE_GET(&usage->strings, &study->tree, tld);
    used->row.names += pair_is_new(&usage->names, tld, entry->given);
    used->row.lookups += entry->lookups;
    used->row.wrong += wrong ? entry->lookups : 0;
    used->row.away += away && !wrong ? entry->lookups : 0;
    sketch_join(&used->clients, &entry->row->clients, &usage->arena);
}

static void list_namespaces(struct usage *usage, const struct study *study, struct arena *arena)
{
    for (uint32_t id = 1; id < study->tree.nodes.count; id++) {
        const struct node *node = study_node(study, id);

        if (!node_is_namespace(node) || !is_pending(study, id))
            continue;

        struct used *used = NODE_TABLE_GET(&usage->strings, &study->tree, names_tld(study, id));
        if (node->use.suffix)
            *VECTOR_ADD(&used->suffixes) = study_text(study, id, arena);
        if (node->zone.apex)
            *VECTOR_ADD(&used->zones) = study_text(study, id, arena);
    }
}

static int compare_applied(const void *a, const void *b)
{
    const struct report_applied *x = a, *y = b;

    if (x->wrong + x->away != y->wrong + y->away)
        return COMPARE(y->wrong + y->away, x->wrong + x->away);
    return x->lookups != y->lookups ? COMPARE(y->lookups, x->lookups) : strcmp(x->name, y->name);
}

void applied_report(const struct study *study, struct report *report)
{
    struct arena *arena = &report->arena;
    struct usage usage = {0};

    report->applied_strings = study->site->applied.items.count;
    if (!report->applied_strings)
        return;
    ACTIVE_ENTRIES_EACH (entry, study)
        for (size_t i = 0; i < entry->shape->count; i++)
            if (is_pending(study, entry_candidate(study, entry, i)))
                count_entry(&usage, study, entry, i);
    list_namespaces(&usage, study, arena);
    report->applied.at = arena_alloc(arena, usage.strings.count, sizeof *report->applied.at);
    VECTOR_EACH (used, &usage.strings) {
        used->row.name = study_text(study, used->node, arena);
        used->row.high_risk =
            interner_find_name(&study->site->high_risk, tree_label(&study->tree, used->node)) != INDEX_NONE;
        used->row.clients = clients_count(study, &used->clients, used->row.lookups);
        MOVE_TO_LIST(&used->row.suffixes, &used->suffixes, arena);
        MOVE_TO_LIST(&used->row.zones, &used->zones, arena);
        report->applied.at[report->applied.count++] = used->row;
    }
    qsort(report->applied.at, report->applied.count, sizeof *report->applied.at, compare_applied);
    NODE_TABLE_FREE(&usage.strings);
    interner_free(&usage.names);
    arena_free(&usage.arena);
}
