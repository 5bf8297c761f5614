/* One name through the model, with the working shown. */
#pragma once

#include "analysis/assess.h"

struct explained_candidate {
    const char *name;
    struct candidate_state state;
    bool suspect, assumed;        /* `assumed`: owned only by assumption */
    double false_positive;        /* 0 if it is no suspect */
    enum evidence evidence;       /* for its public state */
    LIST(const char *) ancestors; /* those, with itself, that exist publicly; the TLD first */
};

struct explained_chain {
    struct report_chain seen; /* without steps if it does not come from traffic */
    const char *verdict;      /* why it differs from the chain meant or is not scored; or NULL */
    bool stopped;             /* a failing suffix ended it */
    uint64_t clients;
    LIST(const char *) sample_clients;
    LIST(struct explained_candidate) meant;
    double locality;
    struct score score;
};

/* All of it lives in `arena`. */
struct explanation {
    struct arena arena;
    const char *name;
    uint64_t lookups, busiest;
    bool importance_by_rule;
    double importance, probability, risk;
    LIST(struct explained_chain) chains;  /* the busiest first; none for a finding that no lookup shows */
    LIST(struct report_finding) findings; /* those of the name or kind that was asked about */
    bool of_finding;                      /* no lookup has that name, so `name` is the first finding's sample */
    bool sampled;                         /* the rest of the traffic was only sampled */
};

struct question {
    struct name name;
    bool rooted;
    struct profile profile;
    enum { EXPECT_UNSTATED, EXPECT_CANDIDATE, EXPECT_NEGATIVE } expect;
    struct name candidate;
};

/* From the site alone. Unless it is stated, the candidate meant is the first with private data, if any has. */
bool explain_question(struct explanation *out, const struct question *question, const struct site *site,
                      struct error *error);

/* From the lookups of `name`, or failing that from those that tried it as a candidate; or from the finding of that name
 * or kind. False if there is nothing of these. */
bool explain_traffic(struct explanation *out, struct name name, const struct facts *facts, const struct site *site);
