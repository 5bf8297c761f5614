/* What a NAT device did to the DNS messages that crossed it, from a capture on each side. */
#pragma once

#include "analysis/facts.h"
#include "nat/audit/judge.h"

/* One change to one name, however often it was seen. */
struct audit_finding {
    enum alg_fault fault;
    struct name name;
    const struct address *addresses[2]; /* by realm, sorted: all of the RRset, or the one of a reverse name */
    size_t counts[2];
    struct seen seen; /* messages, by the inside clock */
    const struct sighting *latest;
};

/* A zeroed audit is ready for trace_add(). */
struct audit {
    struct trace traces[2]; /* by realm */
    /* audit_run() sets the rest. */
    uint64_t pairs;
    int64_t skew; /* how far the outside clock is ahead */
    struct inference inference;
    VECTOR(struct audit_finding) findings; /* faults, then rewrites; each in order of time */
    struct arena arena;
};

/* Call it once. With no bindings it infers them. */
void audit_run(struct audit *audit, const struct site_binding *bindings, size_t count);
/* Appends a row for each finding. */
void audit_facts(const struct audit *audit, struct facts *facts);
/* A finding's addresses in one realm, with a space between them. The caller frees it. */
char *audit_addresses_text(const struct audit_finding *finding, enum realm realm);
void audit_free(struct audit *audit);
