#include "nat/audit/audit.h"

#include <assert.h>

#include "nat/audit/pairing.h"

struct session {
    struct audit *audit;
    const struct nat_map *map;
    const struct inference *inference;
    struct interner keys;
    VECTOR(struct address) addresses;
};

static int compare_addresses(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct address));
}

/* Sorted, so that a server's rotation of its records makes no new finding. */
static void list_addresses(struct session *session, const struct crossing *crossing, size_t counts[static 2])
{
    session->addresses.count = 0;
    for (enum realm realm = REALM_INSIDE; realm <= REALM_OUTSIDE; realm++) {
        const struct items *items = realm == crossing->from ? &crossing->sent : &crossing->arrived;

        VECTOR_EACH (item, items)
            *VECTOR_ADD(&session->addresses) = item->address;
        counts[realm] = items->count;
        if (items->count)
            qsort(session->addresses.at + session->addresses.count - items->count, items->count,
                  sizeof *session->addresses.at, compare_addresses);
    }
}

static struct audit_finding *finding_for(struct session *session, const struct crossing *crossing, enum alg_fault fault)
{
    struct audit *audit = session->audit;
    struct audit_finding finding = {.fault = fault};

    list_addresses(session, crossing, finding.counts);

    size_t size = session->addresses.count * sizeof *session->addresses.at;
    uint64_t key[] = {fault, finding.counts[REALM_INSIDE], XXH3_64bits(crossing->name.wire, crossing->name.size),
                      XXH3_64bits(session->addresses.at, size)};
    if (interner_add(&session->keys, key, sizeof key) == audit->findings.count) {
        finding.name = name_copy(&audit->arena, crossing->name);
        finding.addresses[REALM_INSIDE] = arena_copy(&audit->arena, session->addresses.at, size);
        finding.addresses[REALM_OUTSIDE] = finding.addresses[REALM_INSIDE] + finding.counts[REALM_INSIDE];
        *VECTOR_ADD(&audit->findings) = finding;
    }
    return &audit->findings.at[interner_find(&session->keys, key, sizeof key)];
}

static void take_piece(void *context, const struct crossing *crossing)
{
    struct session *session = context;
    const struct sighting *inside = crossing->pair[REALM_INSIDE];
    unsigned verdict = judge_piece(crossing, session->map, session->inference);

    for (enum alg_fault fault = FAULT_NONE; fault < FAULT_COUNT; fault++) {
        struct audit_finding *finding = verdict & 1U << fault ? finding_for(session, crossing, fault) : NULL;

        if (finding && finding->latest != inside) {
            seen_merge(&finding->seen, &(struct seen){1, inside->time, inside->time});
            finding->latest = inside;
        }
    }
}

static int faults_first(const void *left, const void *right)
{
    const struct audit_finding *a = left, *b = right;
    int order = name_compare(a->name, b->name);

    if (!a->fault != !b->fault)
        return a->fault ? -1 : 1;
    if (a->seen.first != b->seen.first)
        return COMPARE(a->seen.first, b->seen.first);
    return order ? order : COMPARE(a->fault, b->fault);
}

void audit_run(struct audit *audit, const struct site_binding *bindings, size_t count)
{
    struct nat_map *map = nat_map_create(bindings, count);
    struct pairing pairing = pairing_run(audit->traces, map);

    assert(!audit->pairs && !audit->findings.count);
    audit->pairs = pairing.pairs;
    audit->skew = pairing.skew;
    if (!count) {
        inference_run(&audit->inference, audit->traces);
        nat_map_destroy(map);
        map = nat_map_create(audit->inference.bindings.at, audit->inference.bindings.count);
    }

    struct session session = {.audit = audit, .map = map, .inference = count ? NULL : &audit->inference};
    crossings_visit(audit->traces, map, &(struct crossing_visitor){NULL, take_piece, &session});
    VECTOR_SORT(&audit->findings, faults_first);
    interner_free(&session.keys);
    VECTOR_FREE(&session.addresses);
    nat_map_destroy(map);
}

char *audit_addresses_text(const struct audit_finding *finding, enum realm realm)
{
    char *text = memory_alloc(finding->counts[realm] + 1, sizeof(struct address_text)), *end = text;

    for (size_t i = 0; i < finding->counts[realm]; i++)
        end = stpcpy(stpcpy(end, i ? " " : ""), address_text(&finding->addresses[realm][i]).text);
    return text;
}

void audit_facts(const struct audit *audit, struct facts *facts)
{
    VECTOR_EACH (finding, &audit->findings) {
        char *inside = audit_addresses_text(finding, REALM_INSIDE);
        char *outside = audit_addresses_text(finding, REALM_OUTSIDE);

        *VECTOR_ADD(&facts->algs) = (struct alg_fact){
            .name = facts_name_id(facts, finding->name),
            .fault = facts_text_id(facts, alg_fault_text(finding->fault)),
            .inside = facts_text_id(facts, inside),
            .outside = facts_text_id(facts, outside),
            .seen = finding->seen,
        };
        free(inside);
        free(outside);
    }
}

void audit_free(struct audit *audit)
{
    trace_free(&audit->traces[REALM_INSIDE]);
    trace_free(&audit->traces[REALM_OUTSIDE]);
    inference_free(&audit->inference);
    VECTOR_FREE(&audit->findings);
    arena_free(&audit->arena);
}
