#include "analysis/traffic/ties.h"

/* The names that got data: a bit for each place at which a name can lie. */
struct answered {
    uint8_t bits[(UINT16_MAX + 1) / NAME_BLOCK / 8];
};

static void note_answers(struct answered *answered, const struct pending_exchanges *pending)
{
    *answered = (struct answered){{0}};
    for (const struct exchange *exchange = pending->exchanges; exchange < pending->exchanges + pending->count;
         exchange++)
        if (exchange->result == RESULT_DATA)
            answered->bits[exchange->name_at / NAME_BLOCK / 8] |= (uint8_t)(1U << exchange->name_at / NAME_BLOCK % 8);
}

static bool was_answered(const struct answered *answered, const struct exchange *exchange)
{
    return answered->bits[exchange->name_at / NAME_BLOCK / 8] >> exchange->name_at / NAME_BLOCK % 8 & 1;
}

/* What was denied came before what was answered. Among denials, the client's lists decide. */
static bool comes_before(const struct pending_exchanges *pending, const struct answered *names,
                         const struct learner *learner, const struct exchange *a, const struct exchange *b)
{
    bool answered = was_answered(names, a);

    if (answered != was_answered(names, b))
        return !answered;
    return !answered && learner_tries_before(learner, pending_name(pending, a), pending_name(pending, b));
}

void ties_order(struct pending_exchanges *pending, const struct learner *learner)
{
    struct answered answered;
    bool noted = false;

    if (pending->clock & EVENT_IN_ORDER)
        return;
    for (struct exchange *next = pending->exchanges + 1; next < pending->exchanges + pending->count; next++) {
        struct exchange *place = next;

        if (next[-1].start != next->start)
            continue;
        if (!noted)
            note_answers(&answered, pending);
        noted = true;

        ptrdiff_t reach = pending_is_crowd(pending) ? CROWD_RIVALS : PENDING_MAX_EXCHANGES;
        for (struct exchange *other = next; reach-- && other-- > pending->exchanges && other->start == next->start;)
            if (other->name_at != next->name_at && comes_before(pending, &answered, learner, next, other))
                place = other;
        if (place != next) {
            struct exchange moved = *next;

            memmove(place + 1, place, (size_t)(next - place) * sizeof *place);
            *place = moved;
        }
    }
}
