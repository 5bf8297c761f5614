/*
 * A link is an inside and an outside address that were seen to stand for each other. It is dynamic if either address
 * has another link too, or if its TTLs were zeroed and never left; else it is static. Payloads outrank IP headers,
 * since a host may well have a static binding and still go out through NAPT.
 */
#include "nat/audit/inference.h"

#include "nat/audit/crossing.h"

/* More static links than this, with the same change to their leading bits, are shown as one pair of prefixes. */
enum { MAX_SINGLES = 16 };

struct link {
    struct address ends[2]; /* by realm */
    enum realm home;        /* of the host */
    bool in_payload, zeroed, kept, port_changed;
    bool dynamic;
};

struct witness {
    struct interner keys;
    VECTOR(struct link) links;
};

static struct link *link_of(struct witness *witness, const struct address *inside, const struct address *outside,
                            enum realm home)
{
    struct link link = {.ends = {*inside, *outside}, .home = home};
    uint32_t id = interner_add(&witness->keys, link.ends, sizeof link.ends);

    if (id == witness->links.count)
        *VECTOR_ADD(&witness->links) = link;
    return &witness->links.at[id];
}

static bool could_bind(const struct address *a, const struct address *b)
{
    return !address_equal(a, b) && address_is_v4(a) == address_is_v4(b);
}

static void note_headers(void *context, const struct crossing *crossing)
{
    const struct conversation *in = &crossing->pair[REALM_INSIDE]->who, *out = &crossing->pair[REALM_OUTSIDE]->who;

    if (could_bind(&in->server, &out->server))
        link_of(context, &in->server, &out->server, crossing->server);
    if (could_bind(&in->client, &out->client))
        link_of(context, &in->client, &out->client, realm_other(crossing->server))->port_changed |=
            in->client_port != out->client_port;
}

static void note_piece(void *context, const struct crossing *crossing)
{
    bool outward = crossing->from == REALM_INSIDE;

    /* With records missing, there is no telling which became which. */
    if (crossing->sent.count != crossing->arrived.count ||
        (crossing->piece == PIECE_OWNER && crossing->pair[REALM_INSIDE]->transfer))
        return;
    VECTOR_EACH (item, &crossing->sent) {
        const struct address *sent = &item->address, *arrived = &item->match->address;

        if (!could_bind(sent, arrived))
            continue;

        struct link *link = link_of(context, outward ? sent : arrived, outward ? arrived : sent, crossing->server);
        if (!link->in_payload)
            link->home = crossing->server;
        link->in_payload = true;
        link->zeroed |= item_was_zeroed(item);
        link->kept |= crossing->piece == PIECE_RRSET && !ttl_is_zeroed(item->match->least_ttl);
    }
}

/* How many links each address of one realm has, in headers alone and in payloads. */
struct degree {
    uint32_t in_headers, in_payload;
};

struct degrees {
    struct interner addresses;
    VECTOR(struct degree) counts;
};

static struct degree *degree_of(struct degrees *degrees, const struct address *address)
{
    uint32_t id = interner_add(&degrees->addresses, address, sizeof *address);

    return id < degrees->counts.count ? &degrees->counts.at[id] : VECTOR_ADD(&degrees->counts);
}

/* False if the link adds nothing to what payloads showed of its host. */
static bool classify(struct link *link, struct degrees degrees[static 2])
{
    enum realm away = realm_other(link->home);
    struct degree host = *degree_of(&degrees[link->home], &link->ends[link->home]);
    struct degree alias = *degree_of(&degrees[away], &link->ends[away]);

    if (link->in_payload)
        link->dynamic = host.in_payload > 1 || alias.in_payload > 1 || (link->zeroed && !link->kept);
    else
        link->dynamic = host.in_headers > 1 || alias.in_headers + alias.in_payload > 1 || link->port_changed;
    link->dynamic &= address_is_v4(&link->ends[away]);
    return link->in_payload || !host.in_payload;
}

static void classify_all(struct witness *witness)
{
    struct degrees degrees[2] = {0};
    size_t kept = 0;

    VECTOR_EACH (link, &witness->links)
        for (size_t realm = 0; realm < COUNT_OF(degrees); realm++) {
            struct degree *degree = degree_of(&degrees[realm], &link->ends[realm]);

            ++*(link->in_payload ? &degree->in_payload : &degree->in_headers);
        }
    VECTOR_EACH (link, &witness->links)
        if (classify(link, degrees))
            witness->links.at[kept++] = *link;
    witness->links.count = kept;
    for (size_t realm = 0; realm < COUNT_OF(degrees); realm++) {
        interner_free(&degrees[realm].addresses);
        VECTOR_FREE(&degrees[realm].counts);
    }
}

/*
 * What links that belong to one flag have in common. Static: the bits that change. Dynamic: the home, and the first
 * octets of alias and host.
 */
struct family {
    uint8_t dynamic, v6, home, alias_octet, host_octet;
    struct address change;
};

static struct family family_of(const struct link *link)
{
    struct family family = {.dynamic = link->dynamic, .v6 = !address_is_v4(&link->ends[REALM_INSIDE])};

    if (link->dynamic) {
        family.home = (uint8_t)link->home;
        family.alias_octet = link->ends[realm_other(link->home)].bytes[12];
        family.host_octet = link->ends[link->home].bytes[12];
        return family;
    }
    for (size_t i = 0; i < sizeof family.change.bytes; i++)
        family.change.bytes[i] = link->ends[REALM_INSIDE].bytes[i] ^ link->ends[REALM_OUTSIDE].bytes[i];
    return family;
}

static int by_family(const void *left, const void *right)
{
    const struct link *a = left, *b = right;
    struct family x = family_of(a), y = family_of(b);
    int order = memcmp(&x, &y, sizeof x);

    return order ? order : memcmp(a->ends, b->ends, sizeof a->ends);
}

/* How many links, from the first on, agree in the first `size` bytes of their family. */
static size_t run_length(const struct link *links, size_t count, size_t size)
{
    struct family first = family_of(links), next;
    size_t length = 1;

    while (length < count && (next = family_of(&links[length]), !memcmp(&first, &next, size)))
        length++;
    return length;
}

/* The narrowest prefix that holds the links' addresses in `realm`. */
static struct prefix cover(const struct link *links, size_t count, enum realm realm)
{
    struct prefix prefix = {links->ends[realm], 128};

    for (size_t i = 1; i < count; i++)
        while (!prefix_contains(&prefix, &links[i].ends[realm]))
            prefix.bits--;
    prefix.address = prefix_graft(&prefix, &(struct address){{0}});
    return prefix;
}

static void add_binding(struct inference *out, enum binding_kind kind, struct prefix from, struct prefix to)
{
    *VECTOR_ADD(&out->bindings) = (struct site_binding){.kind = kind, .from = from, .to = to};
}

static void add_statics(struct inference *out, const struct link *links, size_t count)
{
    struct prefix inside = cover(links, count, REALM_INSIDE), outside = cover(links, count, REALM_OUTSIDE);
    struct address first = prefix_graft(&outside, &links->ends[REALM_INSIDE]);

    if (count > MAX_SINGLES && address_equal(&first, &links->ends[REALM_OUTSIDE])) {
        add_binding(out, BINDING_MAP, inside, outside);
        return;
    }
    for (size_t i = 0; i < count; i++)
        add_binding(out, BINDING_MAP, cover(&links[i], 1, REALM_INSIDE), cover(&links[i], 1, REALM_OUTSIDE));
}

static void add_pools(struct inference *out, const struct link *links, size_t count)
{
    struct prefix aliases = cover(links, count, realm_other(links->home));

    for (size_t at = 0, length; at < count; at += length) {
        length = run_length(links + at, count - at, sizeof(struct family));
        add_binding(out, links->home == REALM_INSIDE ? BINDING_POOL : BINDING_TWICE,
                    cover(links + at, length, links->home), aliases);
    }
}

static int by_flag(const void *left, const void *right)
{
    const struct site_binding *a = left, *b = right;
    int order = memcmp(&a->from, &b->from, sizeof a->from);

    if (a->kind != b->kind)
        return COMPARE(a->kind, b->kind);
    return order ? order : memcmp(&a->to, &b->to, sizeof a->to);
}

void inference_run(struct inference *out, const struct trace traces[static 2])
{
    struct nat_map *nothing = nat_map_create(NULL, 0);
    struct witness witness = {0};

    *out = (struct inference){0};
    crossings_visit(traces, nothing, &(struct crossing_visitor){note_headers, note_piece, &witness});
    classify_all(&witness);
    VECTOR_SORT(&witness.links, by_family);
    VECTOR_EACH (link, &witness.links)
        for (size_t realm = 0; link->in_payload && realm < COUNT_OF(link->ends); realm++)
            interner_add(&out->witnessed[realm], &link->ends[realm], sizeof *link->ends);
    for (size_t at = 0, length; at < witness.links.count; at += length) {
        const struct link *links = witness.links.at + at;

        length = run_length(links, witness.links.count - at,
                            links->dynamic ? offsetof(struct family, host_octet) : sizeof(struct family));
        (links->dynamic ? add_pools : add_statics)(out, links, length);
    }
    VECTOR_SORT(&out->bindings, by_flag);
    interner_free(&witness.keys);
    VECTOR_FREE(&witness.links);
    nat_map_destroy(nothing);
}

bool inference_witnessed(const struct inference *inference, enum realm realm, const struct address *address)
{
    return interner_find(&inference->witnessed[realm], address, sizeof *address) != INDEX_NONE;
}

void inference_free(struct inference *inference)
{
    VECTOR_FREE(&inference->bindings);
    interner_free(&inference->witnessed[REALM_INSIDE]);
    interner_free(&inference->witnessed[REALM_OUTSIDE]);
}
