#include "nat/audit/judge.h"

#define BIT(fault, condition) ((condition) ? 1U << (fault) : 0)

struct judgement {
    const struct crossing *crossing;
    const struct nat_map *map;
    const struct inference *inference;
};

const char *alg_fault_text(enum alg_fault fault)
{
    static const char *const texts[FAULT_COUNT] = {
        [FAULT_NONE] = "",
        [FAULT_LET_OUT] = "inside address let out",
        [FAULT_LET_IN] = "overlapping address let in",
        [FAULT_TTL_LEFT] = "dynamic binding with its TTL left",
        [FAULT_HALF_ZEROED] = "RRset half zeroed",
        [FAULT_PTR_NOT_MAPPED] = "PTR not mapped",
        [FAULT_OUTSIDE_MAP] = "address outside the map",
        [FAULT_SIGNED] = "signed record rewritten",
        [FAULT_TRANSFER] = "dynamic binding in a zone transfer",
    };

    return texts[fault];
}

/* Whether the ALG had to change this address. In a query, that is an alias; in a reply, a host of the sender's realm.
 */
static bool needed_mapping(const struct judgement *judgement, const struct address *address)
{
    const struct crossing *crossing = judgement->crossing;
    struct address bound;

    if (!nat_map_handles(judgement->map, crossing->server) ||
        (judgement->inference && !inference_witnessed(judgement->inference, crossing->from, address)))
        return false;
    if (nat_map_static(judgement->map, crossing->from, address, &bound))
        return !address_equal(address, &bound);
    return crossing->from == crossing->server ? nat_map_host_pool(judgement->map, crossing->from, address)
                                              : nat_map_alias_pool(judgement->map, crossing->from, address);
}

/* With no map given, a private address counts as an inside one where the outside is the public Internet. */
static bool plainly_inside(const struct judgement *judgement, const struct address *address)
{
    const struct conversation *outside = &judgement->crossing->pair[REALM_OUTSIDE]->who;

    return judgement->inference && address_is_private(address) && !address_is_loopback(address) &&
           !address_is_private(&outside->client) && !address_is_private(&outside->server);
}

static unsigned judge_unchanged(const struct judgement *judgement, const struct address *address)
{
    const struct crossing *crossing = judgement->crossing;

    if (crossing->piece != PIECE_RRSET)
        return BIT(FAULT_PTR_NOT_MAPPED,
                   !address_equal(address, &crossing->asked) && needed_mapping(judgement, address));
    if (crossing->from == REALM_INSIDE)
        return BIT(FAULT_LET_OUT, needed_mapping(judgement, address) || plainly_inside(judgement, address));
    return BIT(FAULT_LET_IN,
               needed_mapping(judgement, address) && nat_map_host_pool(judgement->map, REALM_OUTSIDE, address));
}

static unsigned judge_changed(const struct judgement *judgement, const struct item *item)
{
    const struct crossing *crossing = judgement->crossing;
    enum bond bond = nat_map_relate(judgement->map, crossing->from, &item->address, &item->match->address);
    bool dynamic = bond == BOND_DYNAMIC;

    return BIT(FAULT_NONE, true) | BIT(FAULT_OUTSIDE_MAP, bond == BOND_UNMAPPED && !judgement->inference) |
           BIT(FAULT_TRANSFER, dynamic && crossing->pair[REALM_INSIDE]->transfer) |
           BIT(FAULT_TTL_LEFT, dynamic && crossing->piece == PIECE_RRSET && !ttl_is_zeroed(item->match->most_ttl));
}

static unsigned judge_addresses(const struct judgement *judgement)
{
    const struct crossing *crossing = judgement->crossing;
    unsigned verdict = 0;

    VECTOR_EACH (item, &crossing->sent) {
        if (!item->match)
            verdict |= BIT(FAULT_NONE, !crossing->truncated);
        else
            verdict |=
                item_was_changed(item) ? judge_changed(judgement, item) : judge_unchanged(judgement, &item->address);
    }
    VECTOR_EACH (item, &crossing->arrived)
        verdict |= BIT(FAULT_NONE, !item->match) | BIT(FAULT_OUTSIDE_MAP, !item->match && !judgement->inference);
    return verdict | BIT(FAULT_SIGNED, crossing->is_signed && verdict & 1U << FAULT_NONE);
}

static unsigned judge_ttls(const struct crossing *crossing)
{
    bool zeroed = false, left = false;

    VECTOR_EACH (item, &crossing->sent) {
        zeroed |= item_was_zeroed(item);
        left |= item->match && !ttl_is_zeroed(item->match->most_ttl);
    }
    return BIT(FAULT_NONE, zeroed) | BIT(FAULT_HALF_ZEROED, zeroed && left);
}

/* Whatever the map, a client must get back the question that it asked. */
static bool went_astray(const struct crossing *crossing)
{
    return crossing->piece == PIECE_QUESTION && crossing->arrived.at && !address_is_none(&crossing->asked) &&
           !address_equal(&crossing->asked, &crossing->arrived.at->address);
}

unsigned judge_piece(const struct crossing *crossing, const struct nat_map *map, const struct inference *inference)
{
    unsigned verdict = judge_addresses(&(struct judgement){crossing, map, inference}) | judge_ttls(crossing) |
                       BIT(FAULT_PTR_NOT_MAPPED, went_astray(crossing));

    /* The TTLs that were left in a half zeroed RRset are one fault, not two. */
    return verdict & ~BIT(FAULT_TTL_LEFT, verdict & 1U << FAULT_HALF_ZEROED);
}
