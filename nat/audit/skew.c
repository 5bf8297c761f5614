/*
 * Messages that look alike vote for the difference of their times. Votes of true pairs agree, and the others scatter.
 * A vote weighs less the more messages look like it.
 */
#include "nat/audit/skew.h"

#include "base/clock.h"
#include "nat/audit/grouping.h"

enum { SAMPLES = 4, LEAST_WEIGHT = 4 /* for a slice of time to have an offset of its own */ };

/* Offsets this close differ only by the device's delay, and count as one. */
#define OFFSET_TOLERANCE (20 * MILLISECOND)
/* Over this long, a clock drifts by about the tolerance at most. */
#define SLICE (5 * MINUTE)

struct vote {
    int64_t offset;
    int32_t slice;
    float weight;
};

struct ballot {
    VECTOR(struct vote) votes;
};

static void cast(struct ballot *ballot, const struct place *inside, const struct place *outside, float weight)
{
    *VECTOR_ADD(&ballot->votes) = (struct vote){outside->time - inside->time, (int32_t)(inside->time / SLICE), weight};
}

/* Groups of one size line up. Otherwise only the first and last few inside vote, which keeps the count linear. */
static void poll_group(void *context, const struct message_group *group)
{
    const struct place *inside = group->at[REALM_INSIDE], *outside = group->at[REALM_OUTSIDE];
    size_t ours = group->count[REALM_INSIDE], theirs = group->count[REALM_OUTSIDE];
    size_t samples = MIN_OF(ours, SAMPLES);
    float weight = 1 / (float)MAX_OF(ours, theirs);

    for (size_t i = 0; ours == theirs && ours > SAMPLES && i < ours; i++)
        cast(context, &inside[i], &outside[i], weight);
    for (size_t i = 0; i < samples; i++)
        for (size_t j = 0; j < theirs; j++)
            cast(context, &inside[i < SAMPLES / 2 ? i : ours - samples + i], &outside[j], weight);
}

static int by_offset(const void *a, const void *b)
{
    return COMPARE(((const struct vote *)a)->offset, ((const struct vote *)b)->offset);
}

static int by_slice(const void *left, const void *right)
{
    const struct vote *a = left, *b = right;

    return a->slice != b->slice ? COMPARE(a->slice, b->slice) : by_offset(a, b);
}

/* The weighted mean of the heaviest run of votes that agree. Gives its weight. */
static double elect(const struct vote *votes, size_t count, int64_t *offset)
{
    size_t first = 0, best_first = 0, best_end = 0;
    double weight = 0, best = 0, moment = 0;

    for (size_t last = 0; last < count; last++) {
        weight += votes[last].weight;
        while (votes[last].offset - votes[first].offset > OFFSET_TOLERANCE)
            weight -= votes[first++].weight;
        if (weight > best) {
            best = weight;
            best_first = first;
            best_end = last + 1;
        }
    }
    for (size_t i = best_first; i < best_end; i++)
        moment += votes[i].weight * (double)(votes[i].offset - votes[best_first].offset);
    *offset = best_end ? votes[best_first].offset + (int64_t)(moment / best) : 0;
    return best;
}

void skew_estimate(struct skew *out, const struct trace traces[static 2])
{
    struct ballot ballot = {0};

    *out = (struct skew){0};
    grouping_each(traces, LIKE_TOPIC_AND_ID, poll_group, &ballot);
    grouping_each(traces, LIKE_TOPIC_AND_OUTLINE, poll_group, &ballot);
    VECTOR_SORT(&ballot.votes, by_offset);
    elect(ballot.votes.at, ballot.votes.count, &out->overall);
    VECTOR_SORT(&ballot.votes, by_slice);
    for (size_t first = 0, end = 0; first < ballot.votes.count; first = end) {
        struct skew_step step = {.since = ballot.votes.at[first].slice * SLICE};

        while (end < ballot.votes.count && ballot.votes.at[end].slice == ballot.votes.at[first].slice)
            end++;
        if (elect(ballot.votes.at + first, end - first, &step.offset) >= LEAST_WEIGHT)
            *VECTOR_ADD(&out->steps) = step;
    }
    VECTOR_FREE(&ballot.votes);
}

int64_t skew_at(const struct skew *skew, int64_t inside_time)
{
    size_t low = 0, high = skew->steps.count;

    while (high - low > 1) {
        size_t middle = (low + high) / 2;

        *(skew->steps.at[middle].since <= inside_time ? &low : &high) = middle;
    }
    return high ? skew->steps.at[low].offset : skew->overall;
}

void skew_free(struct skew *skew)
{
    VECTOR_FREE(&skew->steps);
}
