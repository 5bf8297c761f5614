#include "nat/alg.h"

#include <strings.h>

/* The work on one reply. */
struct job {
    struct bindings *bindings;
    enum realm realm;
    const struct alg_exchange *exchange;
    struct payload *payload;
    const struct rr *mapped_question; /* or NULL */
    enum bond question_bond;
    bool changed, lost;
};

/* What was done to an RRset. */
struct outcome {
    bool changed, dynamic;
};

/* The labels that do not spell the address keep their case, which some resolvers check. */
static void rename_reverse(struct payload *payload, struct rr *record, const struct address *address)
{
    struct name_buffer old, fresh;
    struct name name = prefix_reverse_name(&fresh, &(struct prefix){*address, 128});

    payload_name_at(payload, record->owner_at, &old);

    struct name zone = name_last_labels(name_of(&old), 2);
    memcpy(fresh.wire + fresh.size - zone.size, zone.wire, zone.size);
    for (size_t i = 0; !address_is_v4(address) && i < fresh.size; i++)
        if ((old.wire[i] | ('a' - 'A')) == fresh.wire[i])
            fresh.wire[i] = old.wire[i];
    payload_rename(payload, record, name);
}

/* A signature on the whole message cannot outlast a change to it. */
static enum alg_verdict rewritten(struct payload *payload)
{
    struct rr *seal = payload_seal(payload);

    if (seal)
        seal->dropped = true;
    return ALG_REWRITE;
}

static enum alg_verdict refuse(struct payload *query)
{
    query->flags = FLAG_RESPONSE | (query->flags & FLAG_RECURSION_DESIRED) | RCODE_REFUSED;
    VECTOR_EACH (record, &query->list) {
        record->dropped = record->section != RR_QUESTION;
        record->new_owner = (struct name){0};
    }
    return ALG_REFUSE;
}

enum alg_verdict alg_query(struct bindings *bindings, enum realm realm, struct payload *query)
{
    bool changed = false;

    if (query->flags & FLAG_OPCODE || !nat_map_handles(bindings_map(bindings), realm_other(realm)))
        return ALG_PASS;
    VECTOR_EACH (record, &query->list) {
        struct address asked, bound;

        if (record->section != RR_QUESTION || !payload_reverse_address(query, record, &asked))
            continue;
        if (bindings_find(bindings, realm, &asked, &bound) == BOND_MISSING)
            return refuse(query);
        if (!address_equal(&asked, &bound)) {
            rename_reverse(query, record, &bound);
            changed = true;
        }
    }
    return changed ? rewritten(query) : ALG_PASS;
}

/* A secondary keeps a zone for far longer than a dynamic binding lasts, so a transfer may use none. */
static enum bond find_for_transfer(const struct job *job, const struct address *address, struct address *out)
{
    const struct nat_map *map = bindings_map(job->bindings);

    *out = *address;
    if (nat_map_static(map, job->realm, address, out))
        return BOND_STATIC;
    return nat_map_host_pool(map, job->realm, address) || nat_map_alias_pool(map, job->realm, address) ? BOND_MISSING
                                                                                                       : BOND_UNMAPPED;
}

static void map_address(struct job *job, struct rr *record, struct outcome *outcome)
{
    struct address bound;
    enum bond bond = job->exchange->transfer ? find_for_transfer(job, &record->address, &bound)
                                             : bindings_lend(job->bindings, job->realm, &record->address, &bound);

    record->dropped = bond == BOND_MISSING;
    outcome->changed |= record->dropped || !address_equal(&record->address, &bound);
    outcome->dynamic |= bond == BOND_DYNAMIC;
    record->address = bound;
}

static void map_owner(struct job *job, struct rr *record, const struct address *address, struct outcome *outcome)
{
    struct address bound;
    enum bond bond = job->exchange->transfer ? find_for_transfer(job, address, &bound)
                                             : bindings_find(job->bindings, job->realm, address, &bound);

    if (bond == BOND_MISSING) {
        record->dropped = outcome->changed = true;
        job->lost |= !job->exchange->transfer;
    } else if (!address_equal(address, &bound)) {
        rename_reverse(job->payload, record, &bound);
        outcome->changed = true;
    }
    outcome->dynamic |= bond == BOND_DYNAMIC;
}

/* The client must get back the very question it asked. If the host has another alias by now, it cannot. */
static void map_question(struct job *job, struct rr *question)
{
    struct name asked = job->exchange->question;
    struct outcome outcome = {0};
    struct address address;

    if (!question || job->exchange->left_alone || !payload_reverse_address(job->payload, question, &address))
        return;
    map_owner(job, question, &address, &outcome);
    if (!question->new_owner.size)
        return;
    if (asked.size) {
        job->lost |= asked.size != question->new_owner.size ||
                     strncasecmp((const char *)asked.wire, (const char *)question->new_owner.wire, asked.size) != 0;
        question->new_owner = asked;
    }
    job->mapped_question = question;
    job->question_bond = outcome.dynamic ? BOND_DYNAMIC : BOND_STATIC;
}

static void map_record(struct job *job, struct rr *record, struct outcome *outcome)
{
    const struct rr *question = payload_question(job->payload);
    bool about_question = question && question->owner == record->owner;
    struct address address;

    if (record->has_address)
        map_address(job, record, outcome);
    if (about_question && job->mapped_question) {
        record->new_owner = question->new_owner;
        outcome->changed = true;
        outcome->dynamic |= job->question_bond == BOND_DYNAMIC;
    } else if (!(about_question && job->exchange->left_alone) &&
               payload_reverse_address(job->payload, record, &address)) {
        map_owner(job, record, &address, outcome);
    }
}

/* Signatures that a change would break are removed: at best an ALG turns secure data into unprotected data (7). */
static void settle_set(struct job *job, struct rrset set, const struct outcome *outcomes)
{
    struct outcome whole = {0};

    for (size_t i = 0; i < set.count; i++) {
        whole.changed |= outcomes[set.at[i] - job->payload->list.at].changed;
        whole.dynamic |= outcomes[set.at[i] - job->payload->list.at].dynamic;
    }
    for (size_t i = 0; whole.changed && i < set.count; i++) {
        if (whole.dynamic)
            set.at[i]->ttl = 0;
        if (rr_is_signature(set.at[i])) {
            set.at[i]->dropped = true;
            job->payload->flags &= (uint16_t)~FLAG_AUTHENTIC_DATA;
        }
    }
    job->changed |= whole.changed;
}

enum alg_verdict alg_reply(struct bindings *bindings, enum realm realm, const struct alg_exchange *exchange,
                           struct payload *reply)
{
    struct job job = {.bindings = bindings, .realm = realm, .exchange = exchange, .payload = reply};

    if (reply->flags & FLAG_OPCODE || !nat_map_handles(bindings_map(bindings), realm))
        return ALG_PASS;
    map_question(&job, payload_question(reply));

    /* In the order of the message, so that answers come before glue when a pool runs low. */
    struct outcome *outcomes = memory_alloc(reply->list.count + 1, sizeof *outcomes);
    for (size_t i = 0; i < reply->list.count && !job.lost; i++)
        map_record(&job, &reply->list.at[i], &outcomes[i]);
    for (struct rrset set = {0}; payload_next_set(reply, &set);)
        settle_set(&job, set, outcomes);
    free(outcomes);
    return job.lost ? ALG_DROP : job.changed ? rewritten(reply) : ALG_PASS;
}
