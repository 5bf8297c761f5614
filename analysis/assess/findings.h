/* What findings.c gathers about each cause, and wording.c puts into words. */
#pragma once

#include "analysis/assess/parts.h"

enum { SAMPLE_CHAINS = 2 };

struct gathered {
    enum finding_kind kind;
    uint32_t subject; /* a node; a server for a rewrite; a rule for the findings of rules */
    bool potential;   /* only a what-if makes it so */

    struct seen lookups;
    struct sketch clients;
    uint64_t names;
    const struct entry *last_counted;
    const struct entry *samples[SAMPLE_CHAINS]; /* the busiest, of different names */
    uint32_t credential;                        /* a name among them whose answer gets credentials, or ROOT */
    bool leaves, answered;                      /* some query left the site; a stranger gave some answer */
    struct address server;                      /* to which a local name was sent */
    uint32_t example;                           /* a name that a rule took, or that was sent there */
    uint32_t rival;                             /* the other rule of an ambiguous pair */
};

/* Fills in the name, class, severity, title, advice and what would verify it. */
void wording_describe(const struct study *study, const struct gathered *gathered, struct report_finding *out,
                      struct arena *arena);
void wording_describe_alg(const struct facts *facts, const struct alg_fact *row, struct report_finding *out,
                          struct arena *arena);

/* An entry's chain as the report draws it. */
struct report_chain findings_chain(const struct study *study, const struct entry *entry, const char *label,
                                   struct arena *arena);
