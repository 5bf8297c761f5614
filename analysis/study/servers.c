#include "analysis/study/servers.h"

#include "analysis/study/clients.h"
#include "analysis/study/names.h"
#include "analysis/study/passes.h"
#include "analysis/study/tables.h"

enum {
    /* What a campus is usually given: a /16 of IPv4, in its mapped form, and a /48 of IPv6. */
    CAMPUS_BYTES_V4 = 14,
    CAMPUS_BYTES_V6 = 6,
    /* A resolver holds a few public names itself. It does not hold 3 in 10, once there are 10. */
    MARKED_TENTHS = 3,
    LEAST_PUBLIC_ANSWERS = 10,
    /* A server that is sent so many domains with outside addresses serves no one site. */
    GENERAL_DOMAINS = 4,
};

struct counts {
    uint64_t public_answers, marked_answers, domains;
};

static size_t network_size(const struct address *address)
{
    return address_is_v4(address) ? CAMPUS_BYTES_V4 : CAMPUS_BYTES_V6;
}

static void add_network(struct study *study, const struct address *address)
{
    if (!address_is_private(address))
        interner_add(&study->networks, address, network_size(address));
}

bool servers_is_inside(const struct study *study, const struct address *address)
{
    struct address inside = study->site->bindings.count ? site_inside_address(study->site, address) : *address;

    return address_is_private(&inside) ||
           (!address_is_none(&inside) && interner_find(&study->networks, &inside, network_size(&inside)) != INDEX_NONE);
}

/* Public resolvers give private addresses too, but only for names that anyone can ask them about. */
static bool shows_a_host(const struct study *study, const struct entry *entry)
{
    uint32_t node = entry_answerer(study, entry);
    const struct step *step = entry_answer(entry);
    struct name_buffer name;

    if (step->marks & STEP_AUTHORITATIVE || step->suffix.size || !study_node(study, node)->name.real_tld)
        return true;
    return study->site->local.count && site_zone_of(study->site, tree_name(&study->tree, node, ROOT, &name));
}

static void weigh_entry(const struct study *study, const struct entry *entry, struct counts *counts,
                        bool *public_domains)
{
    struct server *server = entry_server(study, entry);

    server->lookups += entry->lookups;
    for (const struct step *step = entry->shape->steps; step < entry->shape->steps + entry->shape->count; step++) {
        bool passed_on = step->result <= RESULT_NXDOMAIN && !(step->marks & STEP_AUTHORITATIVE);

        server->declines |= step->marks & STEP_NO_RECURSION;
        server->resolves |= step->marks & STEP_NO_RECURSION ? passed_on && step->result != RESULT_NODATA
                                                            : step->result != RESULT_SILENCE;
    }
    if (!entry_has_plain_answer(entry) || entry->shape->group != GROUP_ADDRESS)
        return;
    if (servers_gave_inside(study, entry)) {
        if (!server->serves_site && !address_is_loopback(&entry->row->answer))
            server->serves_site = shows_a_host(study, entry);
    } else if (!entry_answer(entry)->suffix.size) {
        counts[entry->server].public_answers++;
        counts[entry->server].marked_answers += entry_answer(entry)->marks & STEP_AUTHORITATIVE;
        if (public_domains)
            public_domains[names_domain(study, entry_answerer(study, entry))] = true;
    }
}

static void count_domains(const struct study *study, struct counts *counts, const bool *public_domains)
{
    struct interner counted = {0};

    VECTOR_EACH (sent, &study->upstream) {
        uint32_t domain = names_domain(study, sent->node);

        if (counts[sent->server].domains < GENERAL_DOMAINS && public_domains[domain])
            counts[sent->server].domains += pair_is_new(&counted, sent->server, domain);
    }
    interner_free(&counted);
}

static bool is_the_sites(const struct study *study, const struct server *server, uint64_t busiest)
{
    if (address_is_none(&server->address) || servers_is_inside(study, &server->address) || server->serves_site ||
        site_is_resolver(study->site, &server->address))
        return true;
    /* Only at the site does a feed show what a resolver asks of others. */
    return !study->site->resolvers.count && study->upstream.count && server->lookups == busiest;
}

void servers_weigh(struct study *study)
{
    struct counts *counts = memory_alloc(study->servers.count, sizeof *counts);
    bool *public_domains = study->upstream.count ? memory_alloc(study->tree.nodes.count, sizeof(bool)) : NULL;
    uint64_t busiest = 1;

    VECTOR_EACH (client, &study->clients)
        add_network(study, &client->row->address);
    VECTOR_EACH (entry, &study->entries)
        weigh_entry(study, entry, counts, public_domains);
    if (public_domains)
        count_domains(study, counts, public_domains);
    VECTOR_EACH (server, &study->servers)
        busiest = MAX_OF(busiest, server->lookups);
    VECTOR_EACH (server, &study->servers) {
        const struct counts *own = &counts[server - study->servers.at];

        server->passes_mark = own->public_answers >= LEAST_PUBLIC_ANSWERS &&
                              10 * own->marked_answers >= MARKED_TENTHS * own->public_answers;
        server->general = own->domains >= GENERAL_DOMAINS;
        server->outside = !is_the_sites(study, server, busiest);
    }
    free(public_domains);
    free(counts);
}

bool servers_is_no_resolver(const struct study *study, const struct server *server)
{
    return server->declines && !server->resolves && !server->serves_site &&
           !site_is_resolver(study->site, &server->address);
}
