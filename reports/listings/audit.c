#include "reports/listings/audit.h"

#include <inttypes.h>

#include "reports/listings/describe.h"

#define LEAST_SHOWN_SKEW (10 * MILLISECOND) /* less would be printed as 0.00 s */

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

static void print_finding_json(FILE *out, const struct audit_finding *finding)
{
    json_t *object = memory_check(json_pack(
        "{s:s, s:s, s:o, s:o, s:s?, s:I, s:f, s:f}", "kind", kind_of(finding), "name", name_text(finding->name).text,
        "inside", addresses_json(finding, REALM_INSIDE), "outside", addresses_json(finding, REALM_OUTSIDE), "fault",
        finding->fault ? alg_fault_text(finding->fault) : NULL, "messages", (json_int_t)finding->seen.count, "first",
        clock_seconds(finding->seen.first), "last", clock_seconds(finding->seen.last)));

    describe_print(out, object, TIME_DIGITS);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void print_finding(FILE *out, const struct audit_finding *finding)
{
    char *inside = audit_addresses_text(finding, REALM_INSIDE), *outside = audit_addresses_text(finding, REALM_OUTSIDE);

    fprintf(out, "%-11s  %s%s%s\n", kind_of(finding), name_text(finding->name).text, finding->fault ? ": " : "",
            alg_fault_text(finding->fault));
    fprintf(out, "%-11s  inside %s, outside %s; %" PRIu64 " message%s, first at %s\n", "", *inside ? inside : "none",
            *outside ? outside : "none", finding->seen.count, plural(finding->seen.count),
            clock_text(finding->seen.first).text);
    free(inside);
    free(outside);
}

void audit_write_summary(FILE *out, const struct audit *audit)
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
    if (audit->pairs && llabs(audit->skew) >= LEAST_SHOWN_SKEW)
        fprintf(out, "The outside clock is %.2f s %s.\n", clock_seconds(llabs(audit->skew)),
                audit->skew > 0 ? "ahead" : "behind");
    if (audit->inference.bindings.count)
        fputs("Inferred bindings, as far as the captures show them:\n", out);
    VECTOR_EACH (binding, &audit->inference.bindings)
        fprintf(out, "  %s%s\n", binding_text(binding).text,
                binding + 1 < audit->inference.bindings.at + audit->inference.bindings.count ? " \\" : "");
}

void audit_write_text(FILE *out, const struct audit *audit)
{
    VECTOR_EACH (finding, &audit->findings)
        print_finding(out, finding);
    fputs(audit->findings.count ? "\n" : "", out);
    audit_write_summary(out, audit);
}

void audit_write_json(FILE *out, const struct audit *audit)
{
    VECTOR_EACH (finding, &audit->findings)
        print_finding_json(out, finding);
}
