#include "analysis/traffic/tally.h"

#include "analysis/counter.h"
#include "analysis/traffic/folder.h"
#include "analysis/traffic/sides.h"
#include "base/random.h"

enum { BYTES_PER_NAME = 400, STRIDE = 3, STAGES = 5, CLIENT_HINTS = 1 << 17, MOST_RESERVED = 64 << 20 };

#define STAR NAME_LITERAL("\1*")

/* How much of its budget the tally has used. Whoever owns it should take the facts at PRESSURE_FULL. */
enum pressure {
    PRESSURE_NONE,
    PRESSURE_FULL,     /* 70%: new names fold under their last two labels, unless they may be a finding */
    PRESSURE_CRITICAL, /* 100%: no new rows but a few, which keep the totals exact */
};

struct tally {
    struct facts facts;
    /* Finds the row of a chain by a digest of 64 bits: half is the hash, and half is checked in `proofs`. */
    struct index rows;
    VECTOR(uint32_t) proofs; /* by row */
    uint64_t digest_keys[5];
    uint32_t client_hints[CLIENT_HINTS]; /* by sketch_hash(): where a client's row is likely to be */
    struct folder *folder;
    const struct pseudonym_key *key;
    size_t budget;
    enum pressure pressure;
    int64_t hour;        /* that the folder is in */
    int64_t safe_time;   /* under which everything is counted at PRESSURE_CRITICAL */
    struct seen lookups; /* of one minute, not yet in the facts */
    uint64_t folded_lookups, folded_clients;
};

static void begin_facts(struct tally *tally)
{
    /* Room that is not touched costs nothing, whereas to grow leaves the old room behind. */
    VECTOR_RESERVE(&tally->facts.chains, MIN_OF(tally->budget, MOST_RESERVED) / sizeof(struct chain_fact));
    facts_text_id(&tally->facts, ""); /* number 0, the site label of every row */
}

struct tally *tally_create(size_t budget, const struct pseudonym_key *key)
{
    struct tally *tally = memory_alloc(1, sizeof *tally);

    tally->folder = folder_create(budget / 2 / BYTES_PER_NAME);
    tally->budget = budget;
    for (size_t i = 0; i < COUNT_OF(tally->digest_keys); i++)
        tally->digest_keys[i] = random_u64();
    tally->key = key;
    begin_facts(tally);
    return tally;
}

void tally_destroy(struct tally *tally)
{
    facts_free(&tally->facts);
    index_free(&tally->rows);
    VECTOR_FREE(&tally->proofs);
    folder_destroy(tally->folder);
    free(tally);
}

static int64_t period_of(const struct tally *tally, int64_t time, int64_t span)
{
    return (tally->pressure == PRESSURE_CRITICAL ? tally->safe_time : time) / span * span;
}

void tally_count(struct tally *tally, const char *counter, const struct seen *seen)
{
    if (seen->count)
        facts_add_counter(&tally->facts, &(struct counter_fact){period_of(tally, seen->first, MINUTE),
                                                                facts_text_id(&tally->facts, counter), *seen});
}

static void write_counters(struct tally *tally)
{
    struct seen seen = tally->lookups;

    tally_count(tally, COUNTER_LOOKUPS, &seen);
    seen.count = tally->folded_lookups;
    tally_count(tally, COUNTER_FOLDED_LOOKUPS, &seen);
    seen.count = tally->folded_clients;
    tally_count(tally, COUNTER_FOLDED_CLIENTS, &seen);
    tally->lookups = (struct seen){0};
    tally->folded_lookups = tally->folded_clients = 0;
}

static struct address disguise(const struct tally *tally, const struct address *address)
{
    return tally->key ? pseudonym_of(tally->key, address) : *address;
}

/* The reverse name of a host gives its address away. */
static struct name disguise_name(const struct tally *tally, struct name name, struct name_buffer *room)
{
    return tally->key ? pseudonym_of_name(tally->key, name, room) : name;
}

static uint32_t star_under(struct tally *tally, struct name parent)
{
    struct name_buffer star;

    return facts_name_id(&tally->facts, name_join(&star, STAR, parent) ? name_of(&star) : STAR);
}

/* The number under which a name is counted: its own, or that of a star, in which case `*folded` is set. */
static uint32_t place_name(struct tally *tally, struct name name, enum fold_kind kind, bool precious, bool *folded)
{
    uint32_t id = interner_find_name(&tally->facts.names, name);
    struct name parent = {0};

    *folded = false;
    if (id != INDEX_NONE && tally->pressure < PRESSURE_CRITICAL)
        return id;
    if (tally->pressure == PRESSURE_FULL && !precious)
        parent = name_last_labels(name_parent(name), 2);
    else if (tally->pressure < PRESSURE_CRITICAL && (folder_admit(tally->folder, kind, name, &parent) || precious))
        return facts_name_id(&tally->facts, name);
    *folded = true;
    return star_under(tally, parent);
}

/* Whether the shape by itself is evidence for a finding. */
static bool is_precious(const struct shape *shape)
{
    size_t answered = shape_answered(shape);

    return answered < shape->count && (shape->steps[answered].marks & STEP_INTERRUPTED || shape_is_precedent(shape));
}

static enum fold_kind fold_kind_of(const struct shape *shape)
{
    return shape_answered(shape) < shape->count ? FOLD_POSITIVE : FOLD_NEGATIVE;
}

static uint32_t folded_shape(struct tally *tally, const struct shape *shape, size_t labels_lost)
{
    struct shape folded;

    memcpy(&folded, shape, offsetof(struct shape, steps) + shape->count * sizeof *shape->steps);
    folded.marks |= SHAPE_FOLDED;
    for (size_t i = 0; i < folded.count && labels_lost; i++)
        folded.steps[i].zone_labels = folded.steps[i].wildcard_labels = LABELS_UNKNOWN;
    if (tally->pressure == PRESSURE_CRITICAL) {
        size_t decisive = MIN_OF(shape_answered(shape), shape->count - 1U);

        folded = (struct shape){.group = shape->group, .marks = SHAPE_FOLDED, .count = 1};
        folded.steps[0] = (struct step){{0}, shape->steps[decisive].result, 0, LABELS_UNKNOWN, LABELS_UNKNOWN};
    }
    return facts_shape_id(&tally->facts, &folded);
}

/* A lookup on its way into the facts. */
struct pending {
    struct address client;
    uint64_t digest; /* of its bucket, name and shape */
    uint32_t client_hash;
    uint32_t row;  /* the likely one, or INDEX_NONE */
    uint32_t name; /* without that: what the last of the steps of interner_prefetch_slot() gave */
    bool folded;
};

static struct chain_fact *row_with(const struct tally *tally, uint64_t digest)
{
    INDEX_EACH (row, &tally->rows, (uint32_t)digest)
        if (tally->proofs.at[row] == digest >> 32)
            return &tally->facts.chains.at[row];
    return NULL;
}

static struct chain_fact *add_row(struct tally *tally, uint64_t digest, int64_t bucket, uint32_t name, uint32_t shape)
{
    index_add(&tally->rows, (uint32_t)digest, (uint32_t)tally->proofs.count);
    *VECTOR_ADD(&tally->proofs) = (uint32_t)(digest >> 32);

    struct chain_fact *row = VECTOR_ADD(&tally->facts.chains);
    row->bucket = bucket;
    row->name = name;
    row->shape = shape;
    return row;
}

/* For a lookup that has no row under its own name. */
static struct chain_fact *place_lookup(struct tally *tally, const struct lookup *lookup, struct pending *pending)
{
    const struct shape *shape = &lookup->shape;
    int64_t bucket = period_of(tally, lookup->time, BUCKET_SPAN);
    struct name_buffer room;
    struct name name = disguise_name(tally, lookup->name, &room);

    /* A pseudonym may be longer than the address, and too long for a suffix. */
    for (size_t i = 0; tally->key && i < shape->count; i++)
        name = name.size + shape->steps[i].suffix.size > NAME_MAX_SIZE ? STAR : name;

    uint32_t name_id = place_name(tally, name, fold_kind_of(shape), is_precious(shape), &pending->folded);
    if (!pending->folded)
        return add_row(tally, pending->digest, bucket, name_id, facts_shape_id(&tally->facts, shape));

    uint32_t shape_id = folded_shape(tally, shape, name_labels(name) - name_labels(facts_name(&tally->facts, name_id)));
    uint64_t digest = hash_pair((uint64_t)bucket ^ tally->digest_keys[3],
                                ((uint64_t)name_id << 32 | shape_id) ^ tally->digest_keys[4]);
    struct chain_fact *row = row_with(tally, digest);
    return row ? row : add_row(tally, digest, bucket, name_id, shape_id);
}

static struct chain_fact *find_row(struct tally *tally, const struct lookup *lookup, struct pending *pending)
{
    struct chain_fact *row = tally->pressure < PRESSURE_CRITICAL ? row_with(tally, pending->digest) : NULL;

    return row ? row : place_lookup(tally, lookup, pending);
}

static struct client_fact *hinted_client(const struct tally *tally, const struct pending *pending)
{
    uint32_t hint = tally->client_hints[pending->client_hash % CLIENT_HINTS];

    return hint < tally->facts.clients.count ? &tally->facts.clients.at[hint] : NULL;
}

static void count_client(struct tally *tally, const struct lookup *lookup, const struct pending *pending)
{
    if (tally->pressure == PRESSURE_CRITICAL ||
        (pending->folded && !folder_admit_client(tally->folder, &pending->client))) {
        tally->folded_clients++;
        return;
    }

    struct client_fact *row = hinted_client(tally, pending);
    int64_t bucket = period_of(tally, lookup->time, BUCKET_SPAN);

    if (!row || row->bucket != bucket || !address_equal(&row->address, &pending->client)) {
        row = facts_add_client(&tally->facts, &(struct client_fact){.bucket = bucket, .address = pending->client});
        row->hours = 1U << (bucket % DAY / HOUR);
        row->hours_seen = 1;
        tally->client_hints[pending->client_hash % CLIENT_HINTS] = (uint32_t)(row - tally->facts.clients.at);
    }
    seen_merge(&row->lookups, &(struct seen){1, lookup->time, lookup->time});
    row->queries += lookup->queries;
}

static void count_lookup(struct tally *tally, const struct lookup *lookup, struct pending *pending)
{
    const struct seen once = {1, lookup->time, lookup->time};
    struct chain_fact *row = find_row(tally, lookup, pending);
    struct address answer =
        tally->key && address_is_private(&lookup->answer) ? disguise(tally, &lookup->answer) : lookup->answer;

    chain_fact_see(row, &once, &answer);
    row->queries += lookup->queries;
    row->wasted_queries += lookup->wasted_queries;
    row->wasted_time += (uint64_t)lookup->wasted_time;
    sketch_add(&row->clients, sketch_member(pending->client_hash, 0), &tally->facts.arena);
    if (lookup->time / MINUTE != tally->lookups.first / MINUTE)
        write_counters(tally);
    seen_merge(&tally->lookups, &once);
    tally->folded_lookups += pending->folded;
    count_client(tally, lookup, pending);
}

static uint64_t digest_of(const struct tally *tally, const struct lookup *lookup)
{
    const struct shape *shape = &lookup->shape;
    const uint64_t *keys = tally->digest_keys;
    uint64_t server[2];

    memcpy(server, &shape->server, sizeof server);

    uint64_t digest = hash_pair(server[0] ^ keys[0], server[1] ^ keys[1]);
    digest = hash_pair(digest,
                       ((uint64_t)(lookup->time / BUCKET_SPAN) << 16 | shape->group * 256U | shape->marks) ^ keys[2]);
    for (const struct step *step = shape->steps; step < shape->steps + shape->count; step++) {
        uint32_t outcome;

        memcpy(&outcome, &step->result, sizeof outcome);
        digest = hash_pair(digest, outcome ^ keys[2]);
        if (step->suffix.size)
            digest = XXH3_64bits_withSeed(step->suffix.wire, step->suffix.size, digest);
    }
    return XXH3_64bits_withSeed(lookup->name.wire, lookup->name.size, digest);
}

static void prepare(const struct tally *tally, const struct lookup *lookup, struct pending *pending)
{
    pending->client = disguise(tally, &lookup->client);
    pending->folded = false;
    pending->client_hash = sketch_hash(&pending->client);
    pending->digest = digest_of(tally, lookup);
    index_prefetch(&tally->rows, (uint32_t)pending->digest);
    memory_prefetch_line(&tally->client_hints[pending->client_hash % CLIENT_HINTS]);
}

static void prefetch_rows(const struct tally *tally, const struct lookup *lookup, struct pending *pending)
{
    uint32_t position = (uint32_t)pending->digest;

    memory_prefetch(hinted_client(tally, pending), sizeof(struct client_fact));
    pending->row = index_next(&tally->rows, position, &position);
    if (pending->row == INDEX_NONE) {
        pending->name = interner_prefetch_slot(&tally->facts.names, lookup->name.wire, lookup->name.size);
        folder_prefetch(tally->folder, fold_kind_of(&lookup->shape), lookup->name);
        return;
    }
    memory_prefetch(&tally->facts.chains.at[pending->row], sizeof(struct chain_fact));
    memory_prefetch_line(&tally->proofs.at[pending->row]);
}

static void prefetch_members(const struct tally *tally, struct pending *pending)
{
    if (pending->row == INDEX_NONE)
        pending->name = interner_prefetch_item(&tally->facts.names, pending->name);
    else
        sketch_prefetch(&tally->facts.chains.at[pending->row].clients, pending->client_hash);
}

static void prefetch_name(const struct tally *tally, const struct pending *pending)
{
    if (pending->row == INDEX_NONE)
        interner_prefetch_data(&tally->facts.names, pending->name);
}

/* Each stage works STRIDE lookups ahead of the next, and sends for the memory that the next will read. */
void tally_lookups(struct tally *tally, const struct lookup *const *lookups, size_t count)
{
    struct pending ring[STAGES * STRIDE + 1] = {0};

    for (size_t lead = 0; lead < count + STAGES * STRIDE; lead++) {
        size_t i = lead - STAGES * STRIDE;

        if (i < count)
            count_lookup(tally, lookups[i], &ring[i % COUNT_OF(ring)]);
        if ((i += STRIDE) < count)
            prefetch_name(tally, &ring[i % COUNT_OF(ring)]);
        if ((i += STRIDE) < count)
            prefetch_members(tally, &ring[i % COUNT_OF(ring)]);
        if ((i += STRIDE) < count)
            prefetch_rows(tally, lookups[i], &ring[i % COUNT_OF(ring)]);
        if ((i += STRIDE) < count)
            prepare(tally, lookups[i], &ring[i % COUNT_OF(ring)]);
        if (lead < count)
            memory_prefetch(lookups[lead], 192);
    }
}

static bool read_result(const struct message *message, uint8_t *result)
{
    unsigned rcode = message->flags & FLAG_RCODE;

    if (!(message->flags & FLAG_RESPONSE))
        *result = UPSTREAM_ASKED;
    else if (message->marks & MESSAGE_DATA)
        *result = UPSTREAM_DATA;
    else if (message->marks & MESSAGE_REFERRAL)
        *result = UPSTREAM_REFERRAL;
    else if ((rcode == RCODE_NXDOMAIN || message->marks & MESSAGE_NXNAME) && !(message->marks & MESSAGE_ALIAS))
        *result = UPSTREAM_NXDOMAIN;
    else
        *result = UPSTREAM_NODATA;
    return *result == UPSTREAM_ASKED ||
           ((rcode == RCODE_NOERROR || rcode == RCODE_NXDOMAIN) && !(message->flags & FLAG_TRUNCATED));
}

void tally_upstream(struct tally *tally, const struct message *message)
{
    struct name_buffer room;
    struct upstream_fact row = {
        .bucket = period_of(tally, message->time, BUCKET_SPAN),
        .server = *ends_of(message).server,
        .group = (uint8_t)type_group_of(message->qtype),
        .zone_labels = message->flags & FLAG_RESPONSE ? message->zone_labels : LABELS_UNKNOWN,
        .forwarded = (message->flags & FLAG_RECURSION_DESIRED) != 0,
        .seen = {1, message->time, message->time},
    };
    bool folded;

    if (tally->pressure == PRESSURE_CRITICAL || !read_result(message, &row.result))
        return;
    row.name = place_name(tally, disguise_name(tally, message->qname, &room), FOLD_UPSTREAM, false, &folded);
    if (!folded || row.result == UPSTREAM_ASKED)
        facts_add_upstream(&tally->facts, &row);
}

void tally_profile(struct tally *tally, const struct address *client, const struct profile *profile,
                   const struct seen *lookups)
{
    if (tally->pressure < PRESSURE_CRITICAL)
        facts_add_profile(&tally->facts, &(struct profile_fact){.bucket = period_of(tally, lookups->last, BUCKET_SPAN),
                                                                .address = disguise(tally, client),
                                                                .search = facts_search_id(&tally->facts, profile),
                                                                .lookups = *lookups,
                                                                .ndots = profile->ndots,
                                                                .short_order = (uint8_t)profile->short_order,
                                                                .long_order = (uint8_t)profile->long_order});
}

void tally_checkpoint(struct tally *tally, int64_t now)
{
    size_t bytes = facts_bytes(&tally->facts) + index_bytes(&tally->rows);

    write_counters(tally);
    if (tally->pressure < PRESSURE_CRITICAL)
        tally->safe_time = now;
    tally->pressure = bytes >= tally->budget            ? PRESSURE_CRITICAL
                      : bytes >= tally->budget / 10 * 7 ? PRESSURE_FULL
                                                        : PRESSURE_NONE;
    if (now / HOUR != tally->hour)
        folder_new_hour(tally->folder);
    tally->hour = now / HOUR;
}

bool tally_is_full(const struct tally *tally)
{
    return tally->pressure != PRESSURE_NONE;
}

void tally_take(struct tally *tally, struct facts *out)
{
    write_counters(tally);
    *out = tally->facts;
    tally->facts = (struct facts){0};
    index_free(&tally->rows);
    VECTOR_FREE(&tally->proofs);
    begin_facts(tally);
    tally->pressure = PRESSURE_NONE;
}
