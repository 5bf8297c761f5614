/*
 * Reads the local zones from the traffic. No one sign is enough: public zones hold private addresses, forwarders pass
 * on the authoritative mark, and resolvers override names that are not theirs.
 */
#include "analysis/study/names.h"
#include "analysis/study/passes.h"
#include "analysis/study/tables.h"
#include "analysis/study/zones.h"

enum {
    /* Denials that were never asked upstream. Fewer may all have come from the cache. */
    UNASKED_DENIALS = 5,
    /* An inside address that so many domains have is a block page. */
    BLOCK_PAGE_DOMAINS = 3,
};

/* Where a name was asked. */
enum { BY_CLIENT = 1, OF_INNER_SERVER = 2, OF_OUTSIDE = 4, COUNTED = 8 };

/* What has been seen of a name that may be the top of a local zone. The counts are of rows, but for the names. */
struct signs {
    uint32_t node;
    uint32_t own, not_own;    /* responses from the resolver's own data, and the others */
    uint32_t inside, outside; /* addresses */
    uint32_t denials;
    uint32_t names, inner_names, outside_names; /* asked by clients; of an inner server; only of the outside */
    struct address first_inside;
    uint32_t hosts_parent; /* the nearest name above all that have an inside address */
    bool own_soa, forwarded_host, several_inside, asked_upstream, denied_above;
};

struct inference {
    struct study *study;
    NODE_TABLE(struct signs) zones;
    uint8_t *asked;     /* by node */
    bool sees_upstream; /* most of what the resolver fetches is in the feed */
};

static bool begins_zone(const struct node *node)
{
    return node->use.cut || node->use.suffix || node->use.directory;
}

/* The zone that a name would belong to, if it were local. */
static uint32_t likely_zone(const struct study *study, uint32_t node)
{
    if (!study_node(study, node)->name.real_tld) {
        uint32_t zone = tree_nearest(&study->tree, node, begins_zone);

        return zone == NO_NODE ? names_tld(study, node) : zone;
    }
    while (!begins_zone(study_node(study, node)) && !study_node(study, node)->name.public_suffix &&
           !study_node(study, study_node(study, node)->parent)->name.public_suffix)
        node = study_node(study, node)->parent;
    return node;
}

/* What a public alias leads to says nothing of the alias's own zone. */
static bool shows_inside_host(const struct study *study, const struct entry *entry, size_t step)
{
    return step == entry->answered && entry_has_plain_answer(entry) && servers_gave_inside(study, entry) &&
           !(entry_answer(entry)->marks & STEP_ALIAS) && !address_is_loopback(&entry->row->answer);
}

static bool may_be_in_zone(const struct study *study, const struct entry *entry, size_t step)
{
    const struct node *node = study_node(study, entry_candidate(study, entry, step));
    const struct step *seen = &entry->shape->steps[step];

    return node->depth > 1 && !node->name.reverse && !(seen->marks & STEP_BLOCKED) &&
           !entry_server(study, entry)->outside && !servers_is_no_resolver(study, entry_server(study, entry));
}

static void find_candidates(struct inference *inference)
{
    const struct study *study = inference->study;

    VECTOR_EACH (entry, &study->entries) {
        for (size_t i = 0; i < entry->shape->count; i++) {
            const struct step *step = &entry->shape->steps[i];

            if ((step->suffix.size || step->marks & STEP_AUTHORITATIVE || shows_inside_host(study, entry, i)) &&
                may_be_in_zone(study, entry, i))
                (void)NODE_TABLE_GET(&inference->zones, &study->tree,
                                     likely_zone(study, entry_candidate(study, entry, i)));
        }
    }
}

static void note_step(struct inference *inference, const struct entry *entry, size_t i)
{
    const struct study *study = inference->study;
    const struct step *step = &entry->shape->steps[i];
    uint32_t node = entry_candidate(study, entry, i);
    struct signs *signs = NODE_TABLE_FIND(&inference->zones, likely_zone(study, node));

    if (!signs || step->result > RESULT_NXDOMAIN || !may_be_in_zone(study, entry, i))
        return;

    bool own = servers_is_own_answer(study, entry, i);
    unsigned depth = study_node(study, signs->node)->depth;

    if (inference->asked) {
        signs->names += !(inference->asked[node] & BY_CLIENT);
        inference->asked[node] |= BY_CLIENT;
    }
    signs->own += own;
    signs->not_own += !own;
    signs->own_soa |= own && step->zone_labels == depth;
    signs->denials += step->result == RESULT_NXDOMAIN;
    signs->denied_above |= !own && step->zone_labels < depth;
    if (shows_inside_host(study, entry, i)) {
        uint32_t parent = node == signs->node ? node : study_node(study, node)->parent;

        signs->hosts_parent = signs->inside ? tree_common(&study->tree, signs->hosts_parent, parent) : parent;
        signs->first_inside = signs->inside++ ? signs->first_inside : entry->row->answer;
        signs->forwarded_host |= !own;
        signs->several_inside |= !address_equal(&signs->first_inside, &entry->row->answer);
    } else if (i == entry->answered && entry->shape->group == GROUP_ADDRESS && !address_is_none(&entry->row->answer) &&
               !servers_gave_inside(study, entry)) {
        signs->outside++;
    }
}

static void note_upstream(struct inference *inference)
{
    const struct study *study = inference->study;

    VECTOR_EACH (sent, &study->upstream) {
        const struct server *server = &study->servers.at[sent->server];

        /* A forwarder at the site may hold the zone, or pass its names on. */
        inference->asked[sent->node] |= server->outside ? OF_OUTSIDE : server->general ? 0 : OF_INNER_SERVER;
    }
    VECTOR_EACH (sent, &study->upstream) {
        struct signs *signs = sent->node ? NODE_TABLE_FIND(&inference->zones, likely_zone(study, sent->node)) : NULL;
        uint8_t *asked = &inference->asked[sent->node];

        /* A validating resolver asks the parent about the apex of any zone. */
        if (!signs || *asked & COUNTED || (signs->node == sent->node && sent->row->group == GROUP_OTHER))
            continue;
        *asked |= COUNTED;
        signs->asked_upstream = true;
        signs->inner_names += (*asked & OF_INNER_SERVER) != 0;
        signs->outside_names += (*asked & (OF_INNER_SERVER | OF_OUTSIDE)) == OF_OUTSIDE;
    }
}

static bool sees_upstream(const struct study *study)
{
    bool *fetched = memory_alloc(study->tree.nodes.count, sizeof *fetched);
    int64_t balance = 0;

    VECTOR_EACH (sent, &study->upstream)
        fetched[names_domain(study, sent->node)] = true;
    VECTOR_EACH (entry, &study->entries)
        if (entry_has_plain_answer(entry) && !servers_gave_inside(study, entry))
            balance += fetched[names_domain(study, entry_answerer(study, entry))] ? 1 : -1;
    free(fetched);
    return balance > 0;
}

/* Forgets the inside addresses of the domains that the resolver sends to a block page. */
static void discount_block_pages(struct inference *inference)
{
    const struct study *study = inference->study;
    struct interner pages = {0}, counted = {0};
    VECTOR(uint32_t) domains = {0};

    for (int pass = 0; pass < 2; pass++) {
        VECTOR_EACH (signs, &inference->zones) {
            const struct node *node = study_node(study, signs->node);

            if (!signs->inside || signs->several_inside || node->use.suffix || !node->name.real_tld)
                continue;

            uint32_t id = interner_add(&pages, &signs->first_inside, sizeof signs->first_inside);

            *(id < domains.count ? &domains.at[id] : VECTOR_ADD(&domains)) +=
                pair_is_new(&counted, id, names_domain(study, signs->node));
            if (pass && domains.at[id] >= BLOCK_PAGE_DOMAINS)
                signs->inside = 0;
        }
    }
    VECTOR_FREE(&domains);
    interner_free(&pages);
    interner_free(&counted);
}

static bool is_held(const struct signs *signs, const struct node *node)
{
    if (!signs->own || (signs->own <= signs->not_own && !(signs->own_soa && signs->inside)))
        return false;
    if (node->use.suffix || (!node->name.real_tld && (signs->own_soa || signs->inside)))
        return true;
    /* Without a SOA, or beside names that resolve outside, it is an override. */
    return signs->own_soa ? signs->inside > 0 : signs->several_inside && !signs->outside;
}

static const char *reason_to_be_local(const struct inference *inference, const struct signs *signs)
{
    const struct study *study = inference->study;
    const struct node *node = study_node(study, signs->node);
    bool fetched = 2 * signs->outside_names > signs->names,
         unasked = inference->sees_upstream && !signs->asked_upstream;
    bool the_sites =
        node->use.suffix || node->use.directory || study_node(study, names_domain(study, signs->node))->zone.holds_zone;

    if (node->name.public_suffix && node->name.real_tld)
        return NULL;
    /* No public server gives an inside address under a TLD that does not exist, however much of the zone leaks. */
    if (fetched && (node->name.real_tld || !signs->inside))
        return NULL;
    if (is_held(signs, node))
        return "authoritative answers";
    if (signs->inner_names > signs->outside_names && (signs->inside || node->use.suffix) && !signs->denied_above)
        return "names sent to a server of the site";
    if (signs->inside > signs->outside &&
        (the_sites || !node->name.real_tld || signs->inner_names || (unasked && signs->several_inside)))
        return "private addresses";
    if (node->use.suffix && unasked && signs->denials >= UNASKED_DENIALS && !signs->denied_above)
        return "names never asked upstream";
    return NULL;
}

/* Where nothing shows the top of the zone, no more is taken than holds its hosts. */
static uint32_t apex_of(const struct study *study, const struct signs *signs)
{
    const struct node *node = study_node(study, signs->node);

    return signs->own_soa || node->use.suffix || node->use.directory || !signs->inside || !node->name.real_tld
               ? signs->node
               : signs->hosts_parent;
}

/* A zone of the site speaks for the others in its domain, so there are two rounds. */
static void decide(struct inference *inference)
{
    struct study *study = inference->study;

    for (int round = 0; round < 2; round++) {
        VECTOR_EACH (signs, &inference->zones) {
            struct node *node = study_node(study, apex_of(study, signs));
            const char *reason = node->zone.apex ? NULL : reason_to_be_local(inference, signs);

            if (!reason)
                continue;
            node->zone.apex = true;
            node->zone.held = signs->own && !signs->forwarded_host;
            *VECTOR_ADD(&study->inferred) = (struct inferred_zone){apex_of(study, signs), reason};
        }
        VECTOR_EACH (zone, &study->inferred)
            study_node(study, names_domain(study, zone->node))->zone.holds_zone = true;
    }
}

void zones_infer(struct study *study)
{
    struct inference inference = {.study = study};

    find_candidates(&inference);
    if (!inference.zones.count)
        return;
    if (study->upstream.count) {
        inference.asked = memory_alloc(study->tree.nodes.count, 1);
        inference.sees_upstream = sees_upstream(study);
        note_upstream(&inference);
    }
    ENTRIES_EACH (entry, study)
        for (size_t i = 0; i < entry->shape->count; i++)
            note_step(&inference, entry, i);
    discount_block_pages(&inference);
    decide(&inference);
    NODE_TABLE_FREE(&inference.zones);
    free(inference.asked);
}
