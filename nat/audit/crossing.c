#include "nat/audit/crossing.h"

#include "nat/audit/pairing.h"

struct traversal {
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

static void visit_rrset(struct traversal *traversal, struct rrset sent, struct rrset arrived)
{
    const struct rr *ours = list_addresses(&traversal->sent_items, sent);
    const struct rr *theirs = list_addresses(&traversal->arrived_items, arrived);
    struct crossing crossing = traversal->crossing;
    struct name_buffer name;

    if (!ours && !theirs)
        return;
    items_match(&traversal->sent_items, &traversal->arrived_items, traversal->map, crossing.from);
    crossing.piece = PIECE_RRSET;
    crossing.name = ours ? payload_folded_name(&traversal->sent, ours->owner_at, &name)
                         : payload_folded_name(&traversal->arrived, theirs->owner_at, &name);
    crossing.sent = traversal->sent_items;
    crossing.arrived = traversal->arrived_items;
    crossing.is_signed = traversal->sealed || has_signature(arrived);
    traversal->visitor->piece(traversal->visitor->context, &crossing);
}

/* A proxy may add glue, or cut a transfer into other messages: only an answer from nowhere counts. */
static void visit_rrsets(struct traversal *traversal)
{
    for (struct rrset set = {0}; payload_next_set(&traversal->sent, &set);)
        visit_rrset(traversal, set, payload_find_set(&traversal->arrived, set.at[0]->set));
    for (struct rrset set = {0}; payload_next_set(&traversal->arrived, &set);)
        if (set.at[0]->section == RR_ANSWER && !traversal->crossing.pair[REALM_INSIDE]->transfer &&
            !payload_find_set(&traversal->sent, set.at[0]->set).count)
            visit_rrset(traversal, (struct rrset){0}, set);
}

static void visit_reverse(struct traversal *traversal, enum piece piece, struct item *sent)
{
    struct crossing crossing = traversal->crossing;
    const struct item *shown = sent->match && crossing.from == crossing.server ? sent->match : sent;
    struct name_buffer name;

    crossing.piece = piece;
    crossing.name = prefix_reverse_name(&name, &(struct prefix){shown->address, 128});
    crossing.sent = (struct items){sent, 1, 1};
    crossing.arrived = (struct items){sent->match, sent->match != NULL, 1};
    crossing.is_signed = traversal->sealed || (sent->match && sent->match->is_signed);
    traversal->visitor->piece(traversal->visitor->context, &crossing);
}

static void visit_question(struct traversal *traversal)
{
    struct item sent = {.address = traversal->crossing.pair[traversal->crossing.from]->reverse};
    struct item arrived = {.address = traversal->crossing.pair[realm_other(traversal->crossing.from)]->reverse,
                           .match = &sent};

    sent.match = &arrived;
    if (!address_is_none(&sent.address) && !address_is_none(&arrived.address))
        visit_reverse(traversal, PIECE_QUESTION, &sent);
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

static void visit_owners(struct traversal *traversal)
{
    list_owners(&traversal->sent_items, &traversal->sent);
    list_owners(&traversal->arrived_items, &traversal->arrived);
    items_match(&traversal->sent_items, &traversal->arrived_items, traversal->map, traversal->crossing.from);
    VECTOR_EACH (item, &traversal->sent_items)
        visit_reverse(traversal, PIECE_OWNER, item);
}

static void visit_pair(struct traversal *traversal, const struct trace traces[static 2], const struct sighting *inside)
{
    struct crossing *crossing = &traversal->crossing;
    bool reply = inside->flags & FLAG_RESPONSE;

    *crossing = (struct crossing){.pair = {inside, &traces[REALM_OUTSIDE].sightings.at[inside->partner]}};
    crossing->server = pairing_server_realm(traces, crossing->pair, traversal->map);
    crossing->from = reply ? crossing->server : realm_other(crossing->server);

    enum realm to = realm_other(crossing->from);
    const struct sighting *sent = crossing->pair[crossing->from], *arrived = crossing->pair[to];
    if (arrived->query != INDEX_NONE)
        crossing->asked = traces[to].sightings.at[arrived->query].reverse;
    crossing->truncated = arrived->flags & FLAG_TRUNCATED;
    if (traversal->visitor->message)
        traversal->visitor->message(traversal->visitor->context, crossing);
    if (!reply && address_is_none(&sent->reverse))
        return;
    payload_read(&traversal->sent, sent->wire, sent->size);
    payload_read(&traversal->arrived, arrived->wire, arrived->size);
    traversal->sealed = payload_seal(&traversal->arrived);
    visit_question(traversal);
    if (reply) {
        visit_rrsets(traversal);
        visit_owners(traversal);
    }
}

void crossings_visit(const struct trace traces[static 2], const struct nat_map *map,
                     const struct crossing_visitor *visitor)
{
    struct traversal traversal = {.map = map, .visitor = visitor};

    VECTOR_EACH (sighting, &traces[REALM_INSIDE].sightings)
        if (sighting->partner != INDEX_NONE)
            visit_pair(&traversal, traces, sighting);
    payload_free(&traversal.sent);
    payload_free(&traversal.arrived);
    VECTOR_FREE(&traversal.sent_items);
    VECTOR_FREE(&traversal.arrived_items);
}
