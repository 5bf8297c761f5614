#include "analysis/traffic/round.h"

/* A step of the clock may finish all lookups in one round, and so much room is not kept. */
enum { USUAL_PARCEL = 128 << 10 };

struct round_count {
    char counter[48];
    struct seen seen;
};

struct round_message {
    struct message message;
    struct name_buffer qname;
};

static size_t head_size(const struct lookup *lookup)
{
    return offsetof(struct lookup, shape.steps) + lookup->shape.count * sizeof(struct step);
}

static size_t aligned(size_t size)
{
    return (size + sizeof(void *) - 1) & ~(sizeof(void *) - 1);
}

void parcel_add(struct parcel *parcel, const struct lookup *lookup)
{
    size_t most = sizeof *lookup + (MAX_CANDIDATES + 1) * NAME_MAX_SIZE + sizeof(void *);

    if (parcel->capacity - parcel->size < most) {
        parcel->capacity = 2 * parcel->capacity + most;
        parcel->at = memory_resize(parcel->at, parcel->capacity, 1);
    }
    /* Another thread read these lines last, and they are slow to come back. */
    memory_prefetch_to_write(parcel->at + parcel->size + 512, 192);

    char *end = mempcpy(parcel->at + parcel->size, lookup, head_size(lookup));
    end = mempcpy(end, lookup->name.wire, lookup->name.size);
    for (const struct step *step = lookup->shape.steps; step < lookup->shape.steps + lookup->shape.count; step++)
        if (step->suffix.size)
            end = mempcpy(end, step->suffix.wire, step->suffix.size);
    parcel->size = aligned((size_t)(end - parcel->at));
}

void round_add_count(struct round *round, const char *counter, const struct seen *seen)
{
    struct round_count *count = VECTOR_ADD(&round->counts);

    memcpy(count->counter, counter, strnlen(counter, sizeof count->counter - 1));
    count->seen = *seen;
}

void round_add_upstream(struct round *round, const struct message *message)
{
    struct round_message *kept = VECTOR_ADD(&round->upstream);

    kept->message = *message;
    name_store(&kept->qname, message->qname);
}

static void list_parcel(struct round *round, const struct parcel *parcel)
{
    for (size_t at = 0; at < parcel->size; at = aligned(at)) {
        struct lookup *lookup = (struct lookup *)(parcel->at + at);

        at += head_size(lookup);
        lookup->name.wire = (uint8_t *)parcel->at + at;
        at += lookup->name.size;
        for (struct step *step = lookup->shape.steps; step < lookup->shape.steps + lookup->shape.count; step++) {
            step->suffix.wire = (uint8_t *)parcel->at + at;
            at += step->suffix.size;
        }
        *VECTOR_ADD(&round->lookups) = lookup;
    }
}

void round_list_lookups(struct round *round)
{
    for (size_t i = 0; i < SHARDS; i++)
        list_parcel(round, &round->parcels[i]);
}

static void empty_parcel(struct parcel *parcel)
{
    parcel->size = 0;
    if (parcel->capacity > USUAL_PARCEL) {
        free(parcel->at);
        *parcel = (struct parcel){0};
    }
}

void round_tally(struct round *round, struct tally *tally)
{
    VECTOR_EACH (kept, &round->upstream) {
        kept->message.qname = name_of(&kept->qname);
        tally_upstream(tally, &kept->message);
    }
    VECTOR_EACH (count, &round->counts)
        tally_count(tally, count->counter, &count->seen);
    tally_lookups(tally, round->lookups.at, round->lookups.count);

    round->upstream.count = round->counts.count = round->lookups.count = 0;
    for (size_t i = 0; i < SHARDS; i++)
        empty_parcel(&round->parcels[i]);
}

void round_free(struct round *round)
{
    for (size_t i = 0; i < SHARDS; i++)
        free(round->parcels[i].at);
    VECTOR_FREE(&round->lookups);
    VECTOR_FREE(&round->counts);
    VECTOR_FREE(&round->upstream);
}
