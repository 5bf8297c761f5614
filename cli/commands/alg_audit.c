#include <inttypes.h>
#include <jansson.h>

#include "cli/commands/alg.h"
#include "cli/commands/commands.h"
#include "nat/audit/audit.h"
#include "storage/store.h"

static const char *const input_keys[] = {[REALM_INSIDE] = "inside", [REALM_OUTSIDE] = "outside"};

static void take_message(void *context, const struct message *message)
{
    trace_add(context, message);
}

static bool read_trace(struct trace *trace, const struct invocation *call, const char *key, struct error *error)
{
    struct alg_capture capture;
    bool ok = alg_capture_open(&capture, call, key, take_message, trace, error);

    while (ok && capture.more)
        ok = alg_capture_step(&capture, error);
    alg_capture_close(&capture);
    trace_finish(trace);
    return ok;
}

static const char *kind_of(const struct audit_finding *finding)
{
    return finding->fault ? "alg-fault" : "alg-rewrite";
}

static json_t *addresses_json(const struct audit_finding *finding, enum realm realm)
{
    json_t *list = memory_check(json_array());

    for (size_t i = 0; i < finding->counts[realm]; i++)
        json_array_append_new(list, json_string(address_text(&finding->addresses[realm][i]).text));
    return list;
}

static void print_finding_json(const struct audit_finding *finding)
{
    json_t *object = memory_check(json_pack(
        "{s:s, s:s, s:o, s:o, s:s?, s:I, s:f, s:f}", "kind", kind_of(finding), "name", name_text(finding->name).text,
        "inside", addresses_json(finding, REALM_INSIDE), "outside", addresses_json(finding, REALM_OUTSIDE), "fault",
        finding->fault ? alg_fault_text(finding->fault) : NULL, "messages", (json_int_t)finding->seen.count, "first",
        clock_seconds(finding->seen.first), "last", clock_seconds(finding->seen.last)));

    json_dumpf(object, stdout, JSON_COMPACT | JSON_REAL_PRECISION(16));
    putchar('\n');
    json_decref(object);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void print_finding(const struct audit_finding *finding)
{
    char *inside = audit_addresses_text(finding, REALM_INSIDE), *outside = audit_addresses_text(finding, REALM_OUTSIDE);

    printf("%-11s  %s%s%s\n", kind_of(finding), name_text(finding->name).text, finding->fault ? ": " : "",
           alg_fault_text(finding->fault));
    printf("%-11s  inside %s, outside %s; %" PRIu64 " message%s, first at %s\n", "", *inside ? inside : "none",
           *outside ? outside : "none", finding->seen.count, plural(finding->seen.count),
           clock_text(finding->seen.first).text);
    free(inside);
    free(outside);
}

static void print_summary(FILE *out, const struct audit *audit)
{
    size_t faults = 0;

    VECTOR_EACH (finding, &audit->findings)
        faults += finding->fault != FAULT_NONE;
    fprintf(out,
            "%zu fault%s, %zu rewrite%s. Messages: %" PRIu64 " on both sides, %" PRIu64 " only inside, %" PRIu64
            " only outside.\n",
            faults, plural(faults), audit->findings.count - faults, plural(audit->findings.count - faults),
            audit->pairs, audit->traces[REALM_INSIDE].sightings.count - audit->pairs,
            audit->traces[REALM_OUTSIDE].sightings.count - audit->pairs);
    if (audit->pairs && llabs(audit->skew) >= 10 * MILLISECOND)
        fprintf(out, "The outside clock is %.2f s %s.\n", clock_seconds(llabs(audit->skew)),
                audit->skew > 0 ? "ahead" : "behind");
    if (audit->inference.bindings.count)
        fputs("Inferred bindings, as far as the captures show them:\n", out);
    VECTOR_EACH (binding, &audit->inference.bindings)
        fprintf(out, "  %s%s\n", binding_text(binding).text,
                binding + 1 < audit->inference.bindings.at + audit->inference.bindings.count ? " \\" : "");
}

static void print_text(const struct audit *audit)
{
    VECTOR_EACH (finding, &audit->findings)
        print_finding(finding);
    fputs(audit->findings.count ? "\n" : "", stdout);
    print_summary(stdout, audit);
}

/* Each line of standard output is a finding. */
static void print_json(const struct audit *audit)
{
    VECTOR_EACH (finding, &audit->findings)
        print_finding_json(finding);
    print_summary(stderr, audit);
}

static bool keep(const struct audit *audit, const char *path, struct error *error)
{
    struct store *store = store_open(path, STORE_CREATE, error);
    struct facts facts = {0};

    if (!store)
        return false;
    audit_facts(audit, &facts);

    bool ok = store_begin(store, error) && store_add(store, &facts, error) && store_commit(store, error);
    store_close(store);
    facts_free(&facts);
    return ok;
}

static bool check_flags(const struct invocation *call, bool *json, struct error *error)
{
    return invocation_require(call, input_keys[REALM_INSIDE], error) &&
           invocation_require(call, input_keys[REALM_OUTSIDE], error) && alg_check_stdin(call, input_keys, error) &&
           invocation_wants_json(call, json, error);
}

static bool run(const struct invocation *call, struct error *error)
{
    const char *db = settings_text(&call->settings, "db", NULL);
    struct audit audit = {0};
    bool json = false, ok = true;
    struct site *site = check_flags(call, &json, error) ? alg_load_site(call, error) : NULL;

    if (!site)
        return false;
    for (size_t realm = 0; ok && realm < COUNT_OF(input_keys); realm++)
        ok = read_trace(&audit.traces[realm], call, input_keys[realm], error);
    if (ok) {
        audit_run(&audit, site->bindings.at, site->bindings.count);
        if (!audit.pairs)
            log_line("no DNS message is in both captures; take them at the same time, one on each side of the device");
        (json ? print_json : print_text)(&audit);
        ok = !db || keep(&audit, db, error);
    }
    audit_free(&audit);
    site_destroy(site);
    return ok;
}

static const struct flag flags[] = {
    {"inside", "CAPTURE", "the traffic, in both directions, on the inside of the device", 0},
    {"outside", "CAPTURE", "the same on its outside", 0},
    {"db", "FILE", "also keep the findings in this database, for reports", 0},
    {0},
};

const struct command alg_audit_command = {
    .name = "alg audit",
    .operands = "--inside CAPTURE --outside CAPTURE",
    .summary = "show what a NAT device did to DNS, from captures on both sides",
    .description =
        "Reports each rewritten answer as alg-rewrite, and each breach of RFC 2694 as alg-fault. The clocks\n"
        "of the captures need not agree. With no --map, --pool or --twice it infers the bindings, and\n"
        "prints them as flags.",
    .example = "namesake alg audit --inside dmz.pcap --outside wan.pcap --map 172.19.2.0/24=131.108.1.0/24",
    .flags = {flags, binding_flags, format_flags},
    .run = run,
};
