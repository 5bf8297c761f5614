/* What a finished walk comes to: its lookup, and the manner in which it was made. */
#include <assert.h>

#include "analysis/traffic/walk.h"

/* The exchanges of one step, summed up. */
struct step_summary {
    const struct exchange *best; /* the one that speaks for it */
    int64_t start, end;
    uint32_t queries;
    uint8_t zone_labels;
    bool unanswered; /* one of its queries was */
};

/* Addresses before what comes with them, then the best result, then IPv4. */
static unsigned precedence(const struct exchange *exchange)
{
    bool address = exchange->type == TYPE_A || exchange->type == TYPE_AAAA;

    return (address ? 0U : 2U * (RESULT_SILENCE + 1)) + 2U * exchange->result + (exchange->type != TYPE_A);
}

static struct step_summary summarize(const struct reading *reading, const struct pending_exchanges *pending,
                                     uint8_t first)
{
    const struct exchange *best = &pending->exchanges[first];
    struct step_summary step = {best, best->start, best->start, 0, LABELS_UNKNOWN, false};

    STEP_EACH (i, reading, first) {
        const struct exchange *exchange = &pending->exchanges[i];

        step.queries += exchange->queries;
        step.unanswered |= !(exchange->flags & EXCHANGE_ANSWERED) && exchange->type != TYPE_HTTPS;
        step.end = MAX_OF(step.end, MAX_OF(exchange->asked, exchange->answered));
        /* An address comes without a SOA, but the other type's denial shows the zone. */
        step.zone_labels = MIN_OF(step.zone_labels, exchange->zone_labels);
        if (precedence(exchange) < precedence(step.best))
            step.best = exchange;
    }
    if (step.best->zone_labels != LABELS_UNKNOWN || step.best->marks & STEP_ALIAS ||
        !(step.best->marks & STEP_AUTHORITATIVE || address_is_private(&step.best->answer)))
        step.zone_labels = step.best->zone_labels;
    return step;
}

/* Silence is slow only if the client waited: the feed may just have lost the response. */
static bool is_slow(const struct step_summary *step, int64_t wait)
{
    const struct exchange *best = step->best;

    return wait >= SLOW_STEP && (best->marks & STEP_SLOW || step->unanswered || best->result >= RESULT_SERVFAIL ||
                                 best->start - step->start >= SLOW_STEP);
}

/* What a log leaves out shows by whether the search went on. */
static uint8_t result_of(const struct exchange *best, bool went_on)
{
    if (best->result == RESULT_NOERROR)
        return went_on ? RESULT_NODATA : RESULT_DATA;
    return best->result == RESULT_UNKNOWN && went_on ? RESULT_NXDOMAIN : best->result;
}

/* It counts its ids up from 1, and never asks for a bare label as given. */
static bool is_nslookup(const struct pending_exchanges *pending, const struct walk *walk, const struct lookup *lookup)
{
    const struct step *steps = lookup->shape.steps;

    if (pending->exchanges[walk->steps[0]].id > MOST_NSLOOKUP_ID || walk->count < 2 || !steps[0].suffix.size ||
        (!steps[walk->count - 1].suffix.size && !name_parent(lookup->name).size))
        return false;
    for (size_t i = 1; i < walk->count; i++) {
        int step = pending->exchanges[walk->steps[i]].id - pending->exchanges[walk->steps[i - 1]].id;

        if (step != 1 && step != 2)
            return false;
    }
    return true;
}

/* `host` asks for A, and then for the AAAA and MX of the name that this led to. A log may not show that CNAME. */
static bool is_unseen_target(const struct reading *reading, const struct pending_exchanges *pending, uint8_t first)
{
    return pending->clock & EVENT_IN_ORDER && pending->exchanges[first].type == TYPE_AAAA &&
           reading->next[first] != NO_EXCHANGE && pending->exchanges[reading->next[first]].type == TYPE_MX;
}

bool walk_lookup(const struct reading *reading, const struct pending_exchanges *pending, const struct walk *walk,
                 struct lookup *out)
{
    const struct exchange *first = &pending->exchanges[walk->steps[0]], *decisive = first;

    assert(walk->count && walk->count <= MAX_CANDIDATES);
    out->queries = 0;
    out->slow_time = 0;
    for (size_t i = 0; i < walk->count; i++) {
        struct step_summary step = summarize(reading, pending, walk->steps[i]);
        const struct exchange *best = step.best;
        int64_t wait = (i + 1 < walk->count ? pending->exchanges[walk->steps[i + 1]].start : step.end) - step.start;
        unsigned marks = (best->marks & ~(unsigned)STEP_SLOW) | (address_is_private(&best->answer) ? STEP_PRIVATE : 0);

        if ((walk->count > 1 || best->result >= RESULT_SERVFAIL) &&
            is_slow(&step, wait - clock_error(pending->clock))) {
            marks |= STEP_SLOW;
            out->slow_time += MIN_OF(wait, MINUTE);
        }
        out->shape.steps[i] =
            (struct step){name_tail(pending_name(pending, best), walk->base), result_of(best, i + 1 < walk->count),
                          (uint8_t)marks, step.zone_labels, best->wildcard_labels};
        if (!i || decisive->result != RESULT_DATA || best->result == RESULT_DATA) {
            decisive = best;
            out->wasted_queries = out->queries;
            out->wasted_time = MIN_OF(MAX_OF(step.start - walk->start, 0), MINUTE);
        }
        out->queries += step.queries;
    }
    out->time = walk->start;
    out->name = name_head(pending_name(pending, first), walk->base);
    out->answer = decisive->answer;
    out->shape.server = decisive->server;
    out->shape.group = (uint8_t)type_group_of(decisive->type);
    out->shape.count = walk->count;
    out->shape.marks = walk->count == 1 ? SHAPE_UNCERTAIN : is_nslookup(pending, walk, out) ? SHAPE_NSLOOKUP : 0;
    /* A resolver may give up with SERVFAIL long after its client did. */
    if (!out->queries && (first->flags & EXCHANGE_STRAY || decisive->result >= RESULT_SERVFAIL))
        return false;
    return walk->count > 1 ||
           !(first->flags & EXCHANGE_FOLLOW_UP || is_unseen_target(reading, pending, walk->steps[0]));
}

unsigned walk_manner(const struct reading *reading, const struct pending_exchanges *pending, const struct walk *walk)
{
    const struct exchange *first = &pending->exchanges[walk->steps[0]];
    uint8_t second = reading->next[walk->steps[0]];
    unsigned manner = walk->manner;

    if (second != NO_EXCHANGE && pending->exchanges[second].type != first->type)
        manner |= MANNER_PAIRED | (first->port && pending->exchanges[second].port == first->port ? MANNER_ONE_PORT : 0);
    if (walk->gap >= 0 && walk->gap <= UNPROVEN_GAP && !(pending->clock & EVENT_COARSE))
        manner |= MANNER_PROMPT;
    for (const struct walk *other = reading->walks; other < reading->walks + reading->count; other++)
        if (other != walk && other->start <= walk->last + UNPROVEN_GAP && walk->start <= other->last + UNPROVEN_GAP)
            manner |= MANNER_CROWDED;
    return manner;
}
