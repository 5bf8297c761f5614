#include "analysis/traffic/ties.h"

static bool was_answered(const struct pending_exchanges *pending, const struct exchange *exchange)
{
    for (const struct exchange *other = pending->exchanges; other < pending->exchanges + pending->count; other++)
        if (other->name_at == exchange->name_at && other->result == RESULT_DATA)
            return true;
    return false;
}

/* What was denied came before what was answered. Among denials, the client's lists decide. */
static bool comes_before(const struct pending_exchanges *pending, const struct learner *learner,
                         const struct exchange *a, const struct exchange *b)
{
    bool answered = was_answered(pending, a);

    if (answered != was_answered(pending, b))
        return !answered;
    return !answered && learner_tries_before(learner, pending_name(pending, a), pending_name(pending, b));
}

void ties_order(struct pending_exchanges *pending, const struct learner *learner)
{
    if (pending->clock & EVENT_IN_ORDER)
        return;
    for (struct exchange *next = pending->exchanges + 1; next < pending->exchanges + pending->count; next++) {
        struct exchange *place = next;

        for (struct exchange *other = next; other-- > pending->exchanges && other->start == next->start;)
            if (other->name_at != next->name_at && comes_before(pending, learner, next, other))
                place = other;
        if (place != next) {
            struct exchange moved = *next;

            memmove(place + 1, place, (size_t)(next - place) * sizeof *place);
            *place = moved;
        }
    }
}
