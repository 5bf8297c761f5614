/*
 * An event goes into the episode of its client and first label. Episodes wait in a queue, and are read when they come
 * round: lookups that have been quiet for long enough are taught to the client's learner and emitted, and the rest go
 * round again. A lookup that the learner could not explain waits longer, and is read again with what came after it.
 *
 * Every episode is in the queue once, and in the index under its ticket: the number of its place in the queue.
 */
#include "analysis/traffic/tracker.h"

#include "analysis/traffic/roster.h"
#include "analysis/traffic/walk.h"

/* A lookup is over once it has been quiet for a library's time-out, or for two if a query has no response. */
#define LONGEST_HOLD (5500 * MILLISECOND)
#define SHORTEST_HOLD (1200 * MILLISECOND)
#define SILENT_HOLD (11 * SECOND)
#define QUEUE_MARGIN (250 * MILLISECOND)

enum { STRIDE = 4, TICKETS = 1 << 30, FIRST_SLOTS = 64 };

struct slot {
    struct episode *episode;
    int64_t queued;
    uint64_t key;    /* of its events */
    uint32_t member; /* its client's number in the roster */
    uint16_t size;   /* of the episode, and the round in which it was last used: hints for prefetching */
    uint16_t round;
};

struct tracker {
    struct tracker_limits limits;
    int64_t hold;
    lookup_fn *emit;
    void *context;

    struct slot *slots; /* a ring */
    uint32_t mask, head;
    uint16_t round; /* counts the calls of tracker_add() */
    struct index index;
    struct episode_pool pool;
    struct roster roster;

    int64_t now;
    int64_t strays_until; /* lookups were finished early, so a response without a query may be one of theirs */
    struct tracker_counts counts;
    struct reading reading;
};

/* When an episode is read, a walk is over if it has been quiet since these times. */
struct deadlines {
    int64_t answered, waiting;
    int64_t novel;  /* and began by this one, if the learner cannot explain it */
    int64_t future; /* or began after this one, which only a step of the clock explains */
};

static const struct deadlines everything = {INT64_MAX, INT64_MAX, INT64_MAX, INT64_MAX};

struct tracker *tracker_create(const struct tracker_limits *limits, lookup_fn *emit, void *context)
{
    struct tracker *tracker = memory_alloc(1, sizeof *tracker);

    tracker->limits = *limits;
    tracker->hold = MIN_OF(MAX_OF(limits->patience, SHORTEST_HOLD), LONGEST_HOLD);
    /* A walk is taught only if it is still trusted once it is over, which may take two rounds of the queue. */
    tracker->limits.patience = MAX_OF(limits->patience, 2 * (tracker->hold + QUEUE_MARGIN));
    tracker->emit = emit;
    tracker->context = context;
    tracker->slots = memory_alloc(FIRST_SLOTS, sizeof *tracker->slots);
    tracker->mask = FIRST_SLOTS - 1;
    index_reserve(&tracker->index, 2 * FIRST_SLOTS);
    return tracker;
}

static struct slot *slot_at(const struct tracker *tracker, uint32_t ticket)
{
    return &tracker->slots[ticket & tracker->mask];
}

static uint32_t queue_length(const struct tracker *tracker)
{
    return tracker->index.count;
}

void tracker_destroy(struct tracker *tracker)
{
    for (uint32_t i = 0; i < queue_length(tracker); i++)
        free(slot_at(tracker, tracker->head + i)->episode);
    free(tracker->slots);
    index_free(&tracker->index);
    episode_pool_drain(&tracker->pool);
    roster_free(&tracker->roster);
    free(tracker);
}

static struct member *member_of(const struct tracker *tracker, const struct slot *slot)
{
    return &tracker->roster.members.at[slot->member];
}

void tracker_seed(struct tracker *tracker, const struct address *client, uint32_t hash, const struct profile *profile,
                  int64_t last)
{
    uint32_t number = roster_admit(&tracker->roster, client, hash, tracker->limits.client_bytes);
    struct learner *learner = &tracker->roster.members.at[number].learner;

    tracker->roster.learned_bytes -= learner->bytes;
    learner_seed(learner, profile, last);
    tracker->roster.learned_bytes += learner->bytes;
}

static void teach(struct tracker *tracker, struct learner *learner, const struct lookup *lookup,
                  const struct walk *walk)
{
    learner_note_gap(learner, walk->gap);
    if (tracker->roster.learned_bytes >= tracker->limits.client_bytes && (walk->novel || !learner->count))
        return;
    tracker->roster.learned_bytes -= learner->bytes;
    learner_teach(learner, lookup, walk->interrupted);
    tracker->roster.learned_bytes += learner->bytes;
}

/* A browser's random label is a short name, so even one candidate shows its suffix. */
static void read_lone(struct tracker *tracker, struct member *member, struct lookup *lookup, const struct walk *walk,
                      const struct burst *burst)
{
    if (burst && burst->gibberish && name_parent(lookup->name).size) {
        lookup->shape.steps[0].suffix = name_parent(lookup->name);
        lookup->name = name_first_label(lookup->name);
        if (lookup->shape.steps[0].result == RESULT_NXDOMAIN)
            teach(tracker, &member->learner, lookup, walk);
    } else {
        learner_read_lone(&member->learner, lookup);
    }
}

static void emit_lookup(struct tracker *tracker, struct member *member, struct lookup *lookup, const struct walk *walk)
{
    const struct burst *burst = member_burst_of(member, lookup);

    lookup->client = member->address;
    if (walk->count == 1)
        read_lone(tracker, member, lookup, walk, burst);
    if (burst && !name_parent(lookup->name).size &&
        (burst->gibberish || shape_outcome(&lookup->shape) != OUTCOME_POSITIVE))
        lookup->shape.marks |= SHAPE_PROBE;
    tracker->emit(tracker->context, lookup);
}

/* Marks the walk's exchanges as done, and returns their number. */
static size_t retire(struct tracker *tracker, struct episode *episode, const struct walk *walk)
{
    size_t count = 0;

    for (size_t step = 0; step < walk->count; step++) {
        STEP_EACH (i, &tracker->reading, walk->steps[step]) {
            struct exchange *exchange = &episode->exchanges[i];

            exchange->flags |= EXCHANGE_DONE;
            tracker->counts.unanswered += !(exchange->flags & EXCHANGE_ANSWERED);
            tracker->counts.unasked += !exchange->queries;
            count++;
        }
    }
    return count;
}

static bool is_over(const struct walk *walk, const struct deadlines *deadlines)
{
    return walk->last <= (walk->waiting ? deadlines->waiting : deadlines->answered) || walk->last > deadlines->future;
}

static void note_losses(const struct episode *episode, struct learner *learner, int64_t until)
{
    for (const struct exchange *exchange = episode->exchanges; exchange < episode->exchanges + episode->count;
         exchange++)
        if (exchange->start <= until &&
            (!(exchange->flags & EXCHANGE_ANSWERED) || exchange->asked - exchange->start >= LEAST_TIME_OUT))
            learner->last_loss = exchange->asked;
}

/* Teaches the walks that are over, and emits those that need not wait. The episode may be left empty. */
static void settle(struct tracker *tracker, struct slot *slot, const struct deadlines *deadlines)
{
    struct episode *episode = slot->episode;
    struct member *member = member_of(tracker, slot);
    struct reading *reading = &tracker->reading;
    size_t done = 0;

    note_losses(episode, &member->learner, deadlines->answered);
    walk_read(reading, episode, &member->learner, deadlines->novel);
    for (const struct walk *walk = reading->walks; walk < reading->walks + reading->count; walk++) {
        struct exchange *first = &episode->exchanges[walk->steps[0]];
        struct lookup lookup;

        if (!is_over(walk, deadlines))
            continue;

        bool is_lookup = walk_lookup(reading, episode, walk, &lookup);
        if (is_lookup && walk->count > 1 && !(first->flags & EXCHANGE_TAUGHT)) {
            first->flags |= EXCHANGE_TAUGHT;
            teach(tracker, &member->learner, &lookup, walk);
        }
        if (walk->novel && walk->start > deadlines->novel && walk->last <= deadlines->future)
            continue;
        if (is_lookup)
            emit_lookup(tracker, member, &lookup, walk);
        done += retire(tracker, episode, walk);
    }
    if (done == episode->count)
        episode->count = 0;
    else if (done)
        episode_compact(&tracker->pool, &slot->episode);
}

__attribute__((noinline)) static void grow_queue(struct tracker *tracker)
{
    uint32_t mask = 2 * tracker->mask + 1;
    struct slot *slots = memory_alloc(mask + (size_t)1, sizeof *slots);

    for (uint32_t i = 0; i <= tracker->mask; i++)
        slots[(tracker->head + i) & mask] = *slot_at(tracker, tracker->head + i);
    free(tracker->slots);
    tracker->slots = slots;
    tracker->mask = mask;
    index_reserve(&tracker->index, 2 * (size_t)mask); /* sparse, so that most searches end at once */
}

static struct slot *enqueue(struct tracker *tracker, struct episode *episode, uint64_t key, uint32_t member)
{
    uint32_t ticket = (tracker->head + queue_length(tracker)) % TICKETS;

    if (queue_length(tracker) > tracker->mask)
        grow_queue(tracker);
    index_add(&tracker->index, (uint32_t)key, ticket);
    *slot_at(tracker, ticket) = (struct slot){episode, tracker->now, key, member, episode->size, tracker->round};
    return slot_at(tracker, ticket);
}

static void prefetch_episode(const struct slot *slot)
{
    for (size_t at = 0; at < MIN_OF(slot->size, 1024U); at += 64)
        memory_prefetch_line((const char *)slot->episode + at);
}

/* An episode has left the cache by the time it is settled. Each line here reads what the one before sent for. */
static void prefetch_queue(const struct tracker *tracker)
{
    if (queue_length(tracker) <= 4)
        return;

    const struct slot *near = slot_at(tracker, tracker->head + 2), *far = slot_at(tracker, tracker->head + 4);
    memory_prefetch_line(slot_at(tracker, tracker->head + 12));
    prefetch_episode(far);
    memory_prefetch(member_of(tracker, far), offsetof(struct member, alias_time));
    index_prefetch(&tracker->index, (uint32_t)far->key);
    learner_prefetch(&member_of(tracker, near)->learner, 0);
    learner_prefetch(&member_of(tracker, slot_at(tracker, tracker->head + 1))->learner, 1);
}

/* Settles the episode at the head of the queue, and sends round again what is left of it. */
__attribute__((noinline)) static void settle_head(struct tracker *tracker, const struct deadlines *deadlines)
{
    struct slot slot = *slot_at(tracker, tracker->head);

    prefetch_queue(tracker);
    settle(tracker, &slot, deadlines);
    index_remove(&tracker->index, (uint32_t)slot.key, tracker->head);
    tracker->head = (tracker->head + 1) % TICKETS;
    if (slot.episode->count) {
        enqueue(tracker, slot.episode, slot.key, slot.member);
    } else {
        member_of(tracker, &slot)->episodes--;
        episode_release(&tracker->pool, slot.episode);
    }
}

static int64_t head_age(const struct tracker *tracker)
{
    return tracker->now - slot_at(tracker, tracker->head)->queued;
}

static bool head_is_due(const struct tracker *tracker)
{
    return queue_length(tracker) &&
           (head_age(tracker) >= tracker->hold + QUEUE_MARGIN || head_age(tracker) < -SILENT_HOLD);
}

static inline void advance(struct tracker *tracker, int64_t now)
{
    if (llabs(now - tracker->now) > SILENT_HOLD && (queue_length(tracker) || tracker->now < tracker->strays_until))
        tracker->strays_until = now + LONGEST_HOLD;
    tracker->now = now;
    while (head_is_due(tracker))
        settle_head(tracker, &(struct deadlines){now - tracker->hold, now - SILENT_HOLD, now - tracker->limits.patience,
                                                 now + SILENT_HOLD});
}

void tracker_advance(struct tracker *tracker, int64_t now)
{
    advance(tracker, now);
}

void tracker_finish(struct tracker *tracker)
{
    /* One round in which all is taught, before the round in which all is emitted. */
    for (uint32_t left = queue_length(tracker); left; left--)
        settle_head(tracker, &(struct deadlines){INT64_MAX, INT64_MAX, INT64_MIN, INT64_MAX});
    while (queue_length(tracker))
        settle_head(tracker, &everything);
}

static void note_eviction(struct tracker *tracker)
{
    tracker->counts.evicted_lookups++;
    tracker->strays_until = tracker->now + SILENT_HOLD;
}

/* Empties at least part of a full episode: what has fallen quiet, or failing that its older half, or all of it. */
__attribute__((noinline)) static void relieve(struct tracker *tracker, struct slot *slot)
{
    const struct episode *episode = slot->episode;
    int64_t middle = episode->exchanges[episode->count / 2].start;
    int64_t quiet = tracker->now - learner_window(&member_of(tracker, slot)->learner);

    settle(tracker, slot, &(struct deadlines){quiet, tracker->now - LONGEST_HOLD, INT64_MAX, INT64_MAX});
    if (slot->episode->count <= 3 * EPISODE_MAX_EXCHANGES / 4 && !episode_is_full(slot->episode))
        return;
    note_eviction(tracker);
    settle(tracker, slot, &(struct deadlines){middle, middle, INT64_MAX, INT64_MAX});
    if (slot->episode->count > 3 * EPISODE_MAX_EXCHANGES / 4 || episode_is_full(slot->episode))
        settle(tracker, slot, &everything);
}

__attribute__((noinline)) static void keep_within_budget(struct tracker *tracker)
{
    struct episode_pool *pool = &tracker->pool;

    while (pool->bytes_used > tracker->limits.episode_bytes && queue_length(tracker)) {
        /* To finish an episode that has had its answers for a while loses nothing that matters. */
        if (head_age(tracker) < SHORTEST_HOLD)
            note_eviction(tracker);
        tracker->strays_until = tracker->now + SILENT_HOLD;
        settle_head(tracker, &everything);
    }
    if (pool->bytes_used + pool->bytes_free > tracker->limits.episode_bytes + tracker->limits.episode_bytes / 4)
        episode_pool_drain(pool);
}

static struct slot *open_episode(struct tracker *tracker, const struct event *event)
{
    struct episode *episode = episode_create(&tracker->pool);
    uint32_t member = roster_admit(&tracker->roster, &event->client, event->client_hash, tracker->limits.client_bytes);
    struct slot *slot = enqueue(tracker, episode, event->key, member);

    member_of(tracker, slot)->episodes++;
    member_note_label(member_of(tracker, slot), event);
    return slot;
}

static struct slot *find_slot(const struct tracker *tracker, const struct event *event)
{
    INDEX_EACH (ticket, &tracker->index, (uint32_t)event->key)
        if (slot_at(tracker, ticket)->key == event->key)
            return slot_at(tracker, ticket);
    return NULL;
}

static struct exchange *begin_exchange(struct tracker *tracker, struct slot *slot, const struct event *event,
                                       const struct exchange *twin)
{
    if (episode_is_full(slot->episode)) {
        relieve(tracker, slot);
        if (!slot->episode->count)
            slot->episode->names_size = 0;
        episode_find(slot->episode, event, &twin);
    }

    struct exchange *exchange = episode_append(&tracker->pool, &slot->episode, event, twin);
    slot->size = slot->episode->size;
    if (member_follows_alias(member_of(tracker, slot), event))
        exchange->flags |= EXCHANGE_FOLLOW_UP;
    if (tracker->now < tracker->strays_until)
        exchange->flags |= EXCHANGE_STRAY;
    return exchange;
}

static void count_latency(struct tracker *tracker, int64_t latency)
{
    size_t bits = latency > 0 ? 64 - (size_t)__builtin_clzll((uint64_t)latency) : 0;

    tracker->counts.latency[MIN_OF(bits, LATENCY_CLASSES - 1)]++;
}

static void add_event(struct tracker *tracker, const struct event *event)
{
    struct slot *slot = find_slot(tracker, event);
    const struct exchange *twin = NULL;
    struct exchange *exchange = slot ? episode_find(slot->episode, event, &twin) : NULL;

    if (!slot)
        slot = open_episode(tracker, event);
    if (!exchange)
        exchange = begin_exchange(tracker, slot, event, twin);
    slot->round = tracker->round;
    if (event->flags & EVENT_QUERY)
        exchange_record_query(exchange, event);
    else if (event->alias)
        member_note_alias(member_of(tracker, slot), event);
    if (event->flags & EVENT_RESPONSE) {
        if (exchange->queries && !(exchange->flags & EXCHANGE_ANSWERED))
            count_latency(tracker, event_answered(event) - exchange->asked);
        exchange_record_response(exchange, event);
    }
    if (tracker->pool.bytes_used + tracker->pool.bytes_free > tracker->limits.episode_bytes)
        keep_within_budget(tracker);
}

static void add_alias(struct tracker *tracker, const struct event *event)
{
    const struct slot *slot = find_slot(tracker, event);

    if (slot)
        member_note_alias(member_of(tracker, slot), event);
}

/* The middle one of three times: a single wild time stamp does not move the clock. */
static int64_t median(int64_t a, int64_t b, int64_t c)
{
    return MAX_OF(MIN_OF(a, b), MIN_OF(MAX_OF(a, b), c));
}

static const struct event *event_at(const struct event *pool, const uint16_t *turn)
{
    return &pool[*turn % MOST_EVENTS];
}

/* The slot at an event's first place in the index, or any. It is mostly the event's own, if that has one. */
static const struct slot *likely_slot(const struct tracker *tracker, const struct event *event)
{
    return slot_at(tracker, tracker->index.slots[event->key & tracker->index.mask].item - 1);
}

/* Each step reads what the one before it sent for, STRIDE events earlier. */
static void prefetch_events(const struct tracker *tracker, const struct event *pool, const uint16_t *turn)
{
    const struct event *event = event_at(pool, turn + 4 * STRIDE);

    memory_prefetch_line(event);
    memory_prefetch_line(event->short_name);

    event = event_at(pool, turn + 3 * STRIDE);
    index_prefetch(&tracker->index, (uint32_t)event->key);
    index_prefetch(&tracker->roster.index, event->client_hash);

    event = event_at(pool, turn + 2 * STRIDE);
    memory_prefetch_line(likely_slot(tracker, event));
    roster_prefetch(&tracker->roster, event->client_hash);

    event = event_at(pool, turn + STRIDE);
    const struct slot *slot = likely_slot(tracker, event);
    if (((slot->key ^ event->key) | (slot->round == tracker->round)) == 0)
        prefetch_episode(slot);
}

void tracker_add(struct tracker *tracker, const struct event *pool, const struct turns *turns)
{
    const uint16_t *last = turns->at + turns->count - 1;

    tracker->round++;
    for (size_t i = 0; i < MIN_OF(turns->count, 4 * STRIDE); i++)
        memory_prefetch(event_at(pool, turns->at + i), sizeof *pool);
    for (const uint16_t *turn = turns->at; turn <= last; turn++) {
        const struct event *event = event_at(pool, turn), *next = event_at(pool, turn + (turn < last));

        if (last - turn >= 4 * STRIDE)
            prefetch_events(tracker, pool, turn);
        if (*turn >= ALIAS_TURN) {
            add_alias(tracker, event);
            continue;
        }
        advance(tracker, queue_length(tracker) ? median(tracker->now, event->time, next->time) : event->time);
        add_event(tracker, event);
    }
}

void tracker_take_counts(struct tracker *tracker, struct tracker_counts *sum)
{
    for (size_t i = 0; i < LATENCY_CLASSES; i++)
        sum->latency[i] += tracker->counts.latency[i];
    sum->unanswered += tracker->counts.unanswered;
    sum->unasked += tracker->counts.unasked;
    sum->evicted_lookups += tracker->counts.evicted_lookups;
    sum->evicted_profiles += tracker->roster.forgotten;
    tracker->counts = (struct tracker_counts){0};
    tracker->roster.forgotten = 0;
}

void tracker_report_profiles(struct tracker *tracker, profile_fn *take, void *context)
{
    VECTOR_EACH (member, &tracker->roster.members)
        learner_report(&member->learner, &member->address, take, context);
}
