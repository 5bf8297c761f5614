#include "analysis/judge/failing.h"

#include <stdio.h>

#include "analysis/counter.h"
#include "analysis/judge/costs.h"
#include "analysis/study/names.h"
#include "analysis/study/passes.h"
#include "analysis/study/suffixes.h"
#include "analysis/study/tables.h"
#include "analysis/traffic/thresholds.h"

enum {
    /* One name that fails is that name's own trouble. */
    FAILING_NAMES = 2,
    /* Loss and outages strike all suffixes alike. One that fails stands out by this factor. */
    ABOVE_CHANCE = 3,
    /* Any zone is slow now and then. Slow denials count once a fifth of all tries are slow or fail. */
    SLOW_FRACTION = 5,
    /* Caches hide a slow link, so it shows in as few as a tenth of all responses. */
    SLOW_LINK_FRACTION = 10,
    /* The latency classes of a second or more. */
    FIRST_SLOW_CLASS = 21,
    LAST_SLOW_CLASS = 25,
};

/* The tries under one suffix; under ROOT, those of names as given. */
struct tally {
    uint32_t node;
    uint64_t tries, slow, failed, empty;
    uint32_t slow_names, failed_names, empty_names;
    struct seen trouble; /* when it was slow or failed */
    bool denies;
    bool fails, is_slow, is_empty; /* the verdict */
    struct failing_suffix found;
};

struct search {
    struct study *study;
    NODE_TABLE(struct tally) suffixes;
    struct tally searched; /* names as given, where a search came to them */
    int64_t end;           /* of the data */
    struct interner counted;
    uint32_t *answerers; /* by name as given: a candidate that has rightly answered it, or ROOT */
};

/* No address of either type, for a name that never had one. */
static bool is_empty(const struct study *study, const struct entry *entry, size_t i)
{
    const struct step *step = &entry->shape->steps[i];

    if (step->result != RESULT_NODATA || step->marks & STEP_BLOCKED || entry->shape->group != GROUP_ADDRESS)
        return false;

    const struct node *node = study_node(study, entry_candidate(study, entry, i));

    return !((node->public_data | node->private_data) >> GROUP_ADDRESS & 1) && i < entry->answered;
}

/* Silence that the search did not wait out is a response that the feed has lost, or that came after the capture. */
static bool has_failed(const struct search *search, const struct entry *entry, size_t i)
{
    const struct step *step = &entry->shape->steps[i];

    if (step->result != RESULT_SILENCE)
        return step->result >= RESULT_SERVFAIL;
    return step->marks & STEP_SLOW ||
           (i + 1 == entry->shape->count && entry->row->lookups.first < search->end - SLOW_STEP) ||
           entry->row->wasted_time >= entry->lookups * (uint64_t)SLOW_STEP ||
           entry->row->queries > USUAL_QUERIES * entry->lookups * entry->shape->count;
}

static uint32_t count_name(struct search *search, uint32_t known, uint32_t list, const struct entry *entry)
{
    return known + (known < FAILING_NAMES && pair_is_new(&search->counted, list, entry->given));
}

/* `list` tells the tally's lists of names from those of others. */
static void count_step(struct search *search, struct tally *tally, uint32_t list, const struct entry *entry, size_t i)
{
    const struct study *study = search->study;
    const struct step *step = &entry->shape->steps[i];

    if (step->result == RESULT_UNKNOWN)
        return;
    tally->tries += entry->lookups;
    tally->denies |= step->result == RESULT_NXDOMAIN && !(step->marks & (STEP_BLOCKED | STEP_ALIAS)) &&
                     !study_node(study, entry_candidate(study, entry, i))->state.exists;
    if (has_failed(search, entry, i)) {
        tally->failed += entry->lookups;
        tally->failed_names = count_name(search, tally->failed_names, 3 * list, entry);
    } else if (step->marks & STEP_SLOW) {
        tally->slow += entry->lookups;
        tally->slow_names = count_name(search, tally->slow_names, 3 * list + 1, entry);
    } else {
        if (tally->node != ROOT && is_empty(study, entry, i)) {
            tally->empty += entry->lookups;
            tally->empty_names = count_name(search, tally->empty_names, 3 * list + 2, entry);
        }
        return;
    }
    seen_merge(&tally->trouble, &entry->row->lookups);
}

static void count_entry(struct search *search, const struct entry *entry)
{
    const struct study *study = search->study;

    for (size_t i = 0; i < entry->shape->count; i++) {
        uint32_t suffix = entry_suffix(study, entry, entry_candidate(study, entry, i));

        count_step(search, NODE_TABLE_GET(&search->suffixes, &study->tree, suffix), suffix + 1, entry, i);
        if (suffix == ROOT && i)
            count_step(search, &search->searched, 0, entry, i);
    }
}

static double trouble_rate(const struct tally *tally)
{
    return (double)(tally->failed + tally->slow) / (double)MAX_OF(tally->tries, 1);
}

/* How often a try goes wrong anyway: for names as given, or over the suffixes that fare much better, if that is more.
 */
static double usual_rate(const struct search *search, const struct tally *tally)
{
    const struct tally *given[] = {NODE_TABLE_FIND(&search->suffixes, ROOT), &search->searched};
    struct tally others = {.tries = 1};

    VECTOR_EACH (other, &search->suffixes) {
        if (other != tally && 2 * trouble_rate(other) <= trouble_rate(tally)) {
            others.tries += other->tries;
            others.failed += other->failed + other->slow;
        }
    }

    double rate = trouble_rate(&others);

    for (size_t i = 0; i < COUNT_OF(given); i++)
        if (given[i] && given[i]->failed_names + given[i]->slow_names >= FAILING_NAMES)
            rate = MAX_OF(rate, trouble_rate(given[i]));
    return rate;
}

/* Whether some name elsewhere had a response while this suffix was in trouble. */
static bool others_went_on(const struct study *study, const struct tally *tally)
{
    VECTOR_EACH (entry, &study->entries) {
        const struct seen *seen = &entry->row->lookups, *trouble = &tally->trouble;
        bool meanwhile = (seen->first >= trouble->first && seen->first <= trouble->last) ||
                         (seen->last >= trouble->first && seen->last <= trouble->last);

        for (size_t i = 0; meanwhile && i < entry->shape->count; i++)
            if (entry->shape->steps[i].result <= RESULT_NXDOMAIN && !(entry->shape->steps[i].marks & STEP_SLOW) &&
                entry_suffix(study, entry, entry_candidate(study, entry, i)) != tally->node)
                return true;
    }
    return false;
}

static bool stands_out(const struct search *search, const struct tally *tally, uint64_t troubles)
{
    return (double)troubles >= FAILING_NAMES + ABOVE_CHANCE * (double)tally->tries * usual_rate(search, tally) &&
           others_went_on(search->study, tally);
}

/* Whether the other responses are slow too, as behind a slow link. */
static bool is_all_slow(const struct facts *facts, const struct tally *tally)
{
    int64_t own = (int64_t)(USUAL_QUERIES * (tally->slow + tally->failed)), slow = -own;
    char counter[32];

    for (int class = FIRST_SLOW_CLASS; class <= LAST_SLOW_CLASS; class ++) {
        snprintf(counter, sizeof counter, COUNTER_LATENCY "%d", class);
        slow += (int64_t)facts_total(facts, counter);
    }
    return slow > own / 2 && SLOW_LINK_FRACTION * slow >= (int64_t)facts_total(facts, COUNTER_LATENCY) - own;
}

static bool weigh(const struct search *search, struct tally *tally)
{
    if (tally->node == ROOT || !study_node(search->study, tally->node)->use.suffix)
        return false;
    tally->is_slow = tally->slow && SLOW_FRACTION * (tally->slow + tally->failed) >= tally->tries &&
                     !is_all_slow(search->study->facts, tally);
    tally->fails = tally->failed_names + (tally->is_slow ? tally->slow_names : 0) >= FAILING_NAMES &&
                   stands_out(search, tally, tally->failed + (tally->is_slow ? tally->slow : 0));
    tally->is_empty = tally->empty_names >= FAILING_NAMES && !tally->denies;
    return tally->fails || tally->is_empty;
}

static enum failure failure_at(const struct search *search, const struct tally *tally, const struct entry *entry,
                               size_t i)
{
    const struct step *step = &entry->shape->steps[i];

    if (tally->fails && i != entry->answered &&
        (has_failed(search, entry, i) || (step->result == RESULT_SILENCE && i + 1 == entry->shape->count) ||
         (tally->is_slow && step->marks & STEP_SLOW)))
        return step->result == RESULT_SERVFAIL || step->result == RESULT_REFUSED ? FAILURE_SERVFAIL : FAILURE_TIME_OUT;
    return tally->is_empty && is_empty(search->study, entry, i) ? FAILURE_EMPTY : FAILURES;
}

static bool has_later_suffix(const struct study *study, const struct entry *entry, uint32_t suffix)
{
    struct profile_cursor cursor = {.study = study, .clients = &entry->row->clients};

    for (const struct study_profile *profile; (profile = profile_cursor_next(&cursor));)
        if (profile_position(profile, suffix) + 1 < profile->profile.suffixes)
            return true;
    return false;
}

/* Whether the failure at step `i` kept the lookup from an answer. `*meant` is set to that, where it is known. */
static bool is_stopped(const struct search *search, const struct entry *entry, size_t i, enum failure failure,
                       uint32_t *meant)
{
    const struct study *study = search->study;
    uint32_t last = entry_candidate(study, entry, entry->shape->count - 1U);
    bool untried = last != entry->given && entry_candidate(study, entry, 0) != entry->given;
    bool dotted = study_node(study, entry->given)->depth > 1;

    *meant = search->answerers[entry->given] ? search->answerers[entry->given]
             : untried && dotted             ? entry->given
                                             : NO_NODE;
    /* The capture may have ended while the client was still waiting. */
    if (failure == FAILURE_TIME_OUT && entry->row->lookups.first > search->end - LONGEST_SILENCE &&
        entry->row->lookups.first > study->entries.at->row->lookups.first + LONGEST_SILENCE)
        return false;
    /* glibc gives up on its list after a time-out, but still asks for the name as given. */
    if (entry_is_positive(entry) || i + 1U + (last == entry->given && failure != FAILURE_EMPTY) < entry->shape->count)
        return false;
    for (size_t step = 0; step < entry->shape->count; step++)
        if (step != i && entry_candidate(study, entry, step) == *meant)
            return false;
    if (*meant != NO_NODE)
        return true;
    /* A name that nobody has found may not exist, but the client did not get to learn that. */
    return failure != FAILURE_EMPTY && untried &&
           has_later_suffix(study, entry, entry_suffix(study, entry, entry_candidate(study, entry, i)));
}

static void charge(struct search *search, struct entry *entry)
{
    const struct study *study = search->study;

    for (size_t i = 0; i < entry->shape->count; i++) {
        struct tally *tally =
            NODE_TABLE_FIND(&search->suffixes, entry_suffix(study, entry, entry_candidate(study, entry, i)));
        enum failure failure = tally ? failure_at(search, tally, entry, i) : FAILURES;
        struct step_costs costs;
        uint32_t meant = NO_NODE;

        if (failure == FAILURES)
            continue;
        costs_of(study, entry, &costs);

        bool held = costs.wait[i] >= (double)entry->lookups * SLOW_STEP;
        bool stopped = !entry->cause && is_stopped(search, entry, i, failure, &meant);

        tally->found.failures[failure] += entry->lookups;
        tally->found.held += held ? entry->lookups : 0;
        tally->found.waited += held ? (int64_t)costs.wait[i] : 0;
        tally->found.stopped += stopped ? entry->lookups : 0;
        entry->failing |= (uint16_t)((held || stopped) << i);
        entry->stopped |= stopped;
        entry->meant = stopped ? meant : entry->meant;
    }
}

static void charge_all(struct search *search)
{
    struct study *study = search->study;

    search->answerers = memory_alloc(study->tree.nodes.count, sizeof *search->answerers);
    VECTOR_EACH (entry, &study->entries)
        if (entry_has_plain_answer(entry) && !entry->cause)
            search->answerers[entry->given] = entry_answerer(study, entry);
    ACTIVE_ENTRIES_EACH (entry, study)
        charge(search, entry);
    VECTOR_EACH (tally, &search->suffixes) {
        tally->found.node = tally->node;
        tally->found.tries = tally->tries;
        if (tally->found.held || tally->found.stopped)
            *VECTOR_ADD(&study->failing) = tally->found;
    }
    free(search->answerers);
}

void failing_find(struct study *study)
{
    struct search search = {.study = study,
                            .end = study->entries.count ? study->entries.at[study->entries.count - 1].row->lookups.last
                                                        : 0};
    bool any = false;

    ACTIVE_ENTRIES_EACH (entry, study)
        count_entry(&search, entry);
    VECTOR_EACH (tally, &search.suffixes)
        any |= weigh(&search, tally);
    if (any)
        charge_all(&search);
    NODE_TABLE_FREE(&search.suffixes);
    interner_free(&search.counted);
}

const struct failing_suffix *failing_suffix_of(const struct study *study, uint32_t node)
{
    VECTOR_EACH (failing, &study->failing)
        if (failing->node == node)
            return failing;
    return NULL;
}
