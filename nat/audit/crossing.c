#include "nat/audit/crossing.h"

#include "nat/audit/pairing.h"

struct walk {
    const struct nat_map *map;
    const struct crossing_visitor *visitor;
    struct crossing crossing; /* of the message, without a piece */
    struct payload sent, arrived;
    struct items sent_items, arrived_items;
    bool sealed;
};

static bool has_signature(struct rrset set)
{
    for (size_t i = 0; i < set.count; i++)
        if (rr_is_signature(set.at[i]))
            return true;
    return false;
}

static const struct rr *list_addresses(struct items *items, struct rrset set)
{
    const struct rr *any = NULL;

    items->count = 0;
    for (size_t i = 0; i < set.count; i++)
        if (set.at[i]->has_address) {
            any = set.at[i];
            *VECTOR_ADD(items) = (struct item){.address = any->address, .least_ttl = any->ttl, .most_ttl = any->ttl};
        }
    return any;
}

static void visit_rrset(struct walk *walk, struct rrset sent, struct rrset arrived)
{
    const struct rr *ours = list_addresses(&walk->sent_items, sent);
    const struct rr *theirs = list_addresses(&walk->arrived_items, arrived);
    struct crossing crossing = walk->crossing;
    struct name_buffer name;

    if (!ours && !theirs)
        return;
    items_match(&walk->sent_items, &walk->arrived_items, walk->map, crossing.from);
    crossing.piece = PIECE_RRSET;
    crossing.name = ours ? payload_folded_name(&walk->sent, ours->owner_at, &name)
                         : payload_folded_name(&walk->arrived, theirs->owner_at, &name);
    crossing.sent = walk->sent_items;
    crossing.arrived = walk->arrived_items;
    crossing.is_signed = walk->sealed || has_signature(arrived);
    walk->visitor->piece(walk->visitor->context, &crossing);
}

/* A proxy may add glue, or cut a transfer into other messages: only an answer from nowhere counts. */
static void visit_rrsets(struct walk *walk)
{
    for (struct rrset set = {0}; payload_next_set(&walk->sent, &set);)
        visit_rrset(walk, set, payload_find_set(&walk->arrived, set.at[0]->set));
    for (struct rrset set = {0}; payload_next_set(&walk->arrived, &set);)
        if (set.at[0]->section == RR_ANSWER && !walk->crossing.pair[REALM_INSIDE]->transfer &&
            !payload_find_set(&walk->sent, set.at[0]->set).count)
            visit_rrset(walk, (struct rrset){0}, set);
}

static void visit_reverse(struct walk *walk, enum piece piece, struct item *sent)
{
    struct crossing crossing = walk->crossing;
    const struct item *shown = sent->match && crossing.from == crossing.server ? sent->match : sent;
    struct name_buffer name;

    crossing.piece = piece;
    crossing.name = prefix_reverse_name(&name, &(struct prefix){shown->address, 128});
    crossing.sent = (struct items){sent, 1, 1};
    crossing.arrived = (struct items){sent->match, sent->match != NULL, 1};
    crossing.is_signed = walk->sealed || (sent->match && sent->match->is_signed);
    walk->visitor->piece(walk->visitor->context, &crossing);
}

static void visit_question(struct walk *walk)
{
    struct item sent = {.address = walk->crossing.pair[walk->crossing.from]->reverse};
    struct item arrived = {.address = walk->crossing.pair[realm_other(walk->crossing.from)]->reverse, .match = &sent};

    sent.match = &arrived;
    if (!address_is_none(&sent.address) && !address_is_none(&arrived.address))
        visit_reverse(walk, PIECE_QUESTION, &sent);
}

/* One item for each PTR RRset, in the order of the message. */
static void list_owners(struct items *items, const struct payload *payload)
{
    struct address address;

    items->count = 0;
    VECTOR_EACH (record, &payload->list) {
        if (record->section == RR_QUESTION || !payload_reverse_address(payload, record, &address))
            continue;
        if (!items->count || !address_equal(&items->at[items->count - 1].address, &address))
            *VECTOR_ADD(items) = (struct item){.address = address,
                                               .least_ttl = record->ttl,
                                               .is_signed = has_signature(payload_find_set(payload, record->set))};

        struct item *item = &items->at[items->count - 1];
        item->least_ttl = MIN_OF(item->least_ttl, record->ttl);
        item->most_ttl = MAX_OF(item->most_ttl, record->ttl);
    }
}

static void visit_owners(struct walk *walk)
{
    list_owners(&walk->sent_items, &walk->sent);
    list_owners(&walk->arrived_items, &walk->arrived);
    items_match(&walk->sent_items, &walk->arrived_items, walk->map, walk->crossing.from);
    VECTOR_EACH (item, &walk->sent_items)
        visit_reverse(walk, PIECE_OWNER, item);
}

static void visit_pair(struct walk *walk, const struct trace traces[static 2], const struct sighting *inside)
{
    struct crossing *crossing = &walk->crossing;
    bool reply = inside->flags & FLAG_RESPONSE;

    *crossing = (struct crossing){.pair = {inside, &traces[REALM_OUTSIDE].sightings.at[inside->partner]}};
    crossing->server = pairing_server_realm(traces, crossing->pair, walk->map);
    crossing->from = reply ? crossing->server : realm_other(crossing->server);

    enum realm to = realm_other(crossing->from);
    const struct sighting *sent = crossing->pair[crossing->from], *arrived = crossing->pair[to];
    if (arrived->query != INDEX_NONE)
        crossing->asked = traces[to].sightings.at[arrived->query].reverse;
    crossing->truncated = arrived->flags & FLAG_TRUNCATED;
    if (walk->visitor->message)
        walk->visitor->message(walk->visitor->context, crossing);
    if (!reply && address_is_none(&sent->reverse))
        return;
    payload_read(&walk->sent, sent->wire, sent->size);
    payload_read(&walk->arrived, arrived->wire, arrived->size);
    walk->sealed = payload_seal(&walk->arrived);
    visit_question(walk);
    if (reply) {
        visit_rrsets(walk);
        visit_owners(walk);
    }
}

void crossings_visit(const struct trace traces[static 2], const struct nat_map *map,
                     const struct crossing_visitor *visitor)
{
    struct walk walk = {.map = map, .visitor = visitor};

    VECTOR_EACH (sighting, &traces[REALM_INSIDE].sightings)
        if (sighting->partner != INDEX_NONE)
            visit_pair(&walk, traces, sighting);
    payload_free(&walk.sent);
    payload_free(&walk.arrived);
    VECTOR_FREE(&walk.sent_items);
    VECTOR_FREE(&walk.arrived_items);
}
