/*
 * The working state of an assessment, for this folder and assess/. study_run() builds it in stages, each of which reads
 * only what the earlier ones wrote; assess/ turns it into the parts of a report.
 *
 * Entries are sorted by their last time and then by content, so that nothing depends on the order of loading.
 */
#pragma once

#include "analysis/assess.h"
#include "analysis/study/tree.h"
#include "decode/message.h"

/* Why a lookup's answer was not the one meant. */
enum cause { CAUSE_NONE, CAUSE_INTERRUPTION, CAUSE_REWRITE, CAUSE_WILDCARD, CAUSE_COLLISION };

/* A row of chain counts, tied to the tree. */
struct entry {
    const struct chain_fact *row;
    const struct shape *shape;
    uint64_t lookups;    /* as in the row */
    uint32_t name;       /* the node of the name as given */
    uint32_t candidates; /* where the nodes of its steps start in study.candidates */
    uint32_t meant;      /* after a wrong answer: the node that should have answered, or NO_NODE for none */
    uint32_t before;     /* and the entry that shows the chain as it used to be, or INDEX_NONE */
    uint32_t server;
    uint8_t answered; /* shape_answered() */
    uint8_t cause;
    bool earlier : 1;  /* a precedent from before the window: evidence only */
    bool unscored : 1; /* a browser's probe, ignored by a rule, or sent to no resolver: neither scored nor a finding */
    bool leaks : 1;
    double probability, exposure;
};

/* What is gathered about the few nodes that may be a suffix, a zone or the site of a collision. */
struct note {
    uint32_t node;
    uint32_t own_answers, private_answers, public_answers, denials, own_denials;
    struct address first_private;
    bool own_soa, several_private, asked_outside, denied_above;
    const char *local_reason;
    uint32_t skipped_by;     /* the earliest entry that went past this candidate to its answer, plus one */
    uint32_t answered_by;    /* the latest entry that this local candidate answered, plus one */
    bool denied;             /* a name directly under this suffix does not exist */
    bool wildcard;           /* the traffic shows one under this suffix... */
    uint32_t wildcard_names; /* ...which gave so many names this answer: */
    struct address wildcard_answer;
};

struct figures {
    uint32_t node;
    bool unverified, folded;
    bool several; /* entries have this name */
    uint64_t lookups, wrong, leaking;
    double importance, probability, exposure; /* the last two are means over its lookups */
};

static inline double figures_risk(const struct figures *figures)
{
    return figures->importance * figures->exposure;
}

/* A server that is sent this many domains serves no one zone. */
enum { FORWARDER_DOMAINS = 6 };

struct server {
    struct address address;
    uint64_t lookups;
    uint32_t answers, own_answers; /* rows with a public address, and those of them marked authoritative */
    bool recursive, declined, serves_site;
    bool outside;                                      /* clients ask it, but it is not the site's */
    uint32_t domains[FORWARDER_DOMAINS], domain_count; /* the first that the resolver sent it */
    VECTOR(struct address) lies;                       /* the addresses that it gives for names that do not exist */
};

struct study_profile {
    struct profile profile;
    uint32_t suffixes[MAX_SUFFIXES]; /* nodes */
    uint32_t search;                 /* as in struct profile_fact */
    struct seen lookups;
};

struct study_client {
    const struct client_fact *row;
    double locality;
    const struct study_profile *profiles; /* the busiest first */
    size_t profile_count;
};

struct study {
    const struct facts *facts;
    const struct site *site;
    bool what_ifs;    /* the site's what-ifs apply */
    bool assumptions; /* local zones and ownership may be read from the traffic */
    bool zones_inferred, upstream_seen, clients_folded;
    struct arena arena;

    struct tree tree;
    VECTOR(struct entry) entries;
    VECTOR(uint32_t) candidates;
    VECTOR(const struct upstream_fact *) upstream; /* by last time */
    VECTOR(uint32_t) upstream_nodes;
    VECTOR(struct note) notes;
    VECTOR(struct figures) names;
    uint64_t busiest; /* the lookups of the busiest name */
    struct interner ruling_keys;
    VECTOR(struct ruling) rulings;
    struct interner server_keys;
    VECTOR(struct server) servers;
    VECTOR(struct study_client) clients; /* by site and address */
    struct interner members;             /* numbers the sketch member of each client */
    VECTOR(uint32_t) member_clients;
    VECTOR(struct study_profile) hints; /* the site's own search lists */
};

/* The chain that was meant, as the model takes it. */
struct meant {
    uint32_t nodes[MAX_CANDIDATES];
    size_t count;
    uint32_t suspects;
    bool positive; /* the last candidate is meant to answer */
};

/* study.c. study_begin() ties the facts to the tree, to which the caller may add before study_run(). */
void study_begin(struct study *study, const struct facts *facts, const struct site *site);
void study_run(struct study *study);
void study_free(struct study *study);
struct note *study_note(struct study *study, uint32_t node);
struct server *study_server(struct study *study, const struct address *address);
const struct server *study_find_server(const struct study *study, const struct address *address);
/* The name under a public suffix that `node` lies in, or the node itself if it is a public suffix. */
uint32_t study_domain(const struct study *study, uint32_t node);

static inline struct node *study_node(const struct study *study, uint32_t id)
{
    return &study->tree.nodes.at[id];
}

static inline bool study_has(const struct study *study, uint32_t id, uint32_t flags)
{
    return study->tree.nodes.at[id].flags & flags;
}

static inline struct note *study_find_note(const struct study *study, uint32_t id)
{
    return study_node(study, id)->note ? &study->notes.at[study_node(study, id)->note - 1] : NULL;
}

static inline const struct ruling *study_ruling(const struct study *study, uint32_t id)
{
    return study_node(study, id)->ruling ? &study->rulings.at[study_node(study, id)->ruling - 1] : NULL;
}

static inline struct figures *study_figures(const struct study *study, const struct entry *entry)
{
    return &study->names.at[study_node(study, entry->name)->figures - 1];
}

static inline uint32_t entry_candidate(const struct study *study, const struct entry *entry, size_t step)
{
    return study->candidates.at[entry->candidates + step];
}

/* The suffix that makes `candidate` of the entry's name; ROOT for the name as given. */
static inline uint32_t entry_suffix(const struct study *study, const struct entry *entry, uint32_t candidate)
{
    return tree_ancestor(&study->tree, candidate,
                         (unsigned)(study_node(study, candidate)->depth - study_node(study, entry->name)->depth));
}

static inline bool entry_is_positive(const struct entry *entry)
{
    return entry->answered < entry->shape->count;
}

static inline struct server *entry_server(const struct study *study, const struct entry *entry)
{
    return &study->servers.at[entry->server];
}

/* clients.c */
void clients_gather(struct study *study);
const struct study_client *clients_find(const struct study *study, uint64_t member);
/* An estimate is held to the lookups that they made, and to the number of all clients where that is known. */
uint64_t clients_count(const struct study *study, const struct sketch *clients, uint64_t lookups);
double clients_locality(const struct study *study, const struct sketch *clients);
void clients_sample(const struct study *study, const struct sketch *clients, struct arena *arena, const char ***out,
                    size_t *count);
void clients_report(const struct study *study, struct report *report);

/* zones.c: servers and suffixes; then what is local and what is owned. */
void zones_find_suffixes(struct study *study);
void zones_settle(struct study *study);
/* Whether the resolver gave this answer from its own data. */
bool zones_is_own_answer(const struct study *study, const struct entry *entry, size_t step);
/* Whether this query went beyond the site. */
bool zones_step_leaves(const struct study *study, const struct entry *entry, size_t step);
void zones_report(const struct study *study, struct report *report);

/* states.c */
void states_settle(struct study *study);
struct candidate_state states_of(const struct study *study, uint32_t id, enum type_group group);
/* Whether the node's TLD is in the root today, what-ifs apart. */
bool states_tld_delegated(const struct study *study, uint32_t node);
/* Whether `node` is the name as given of a lookup that found nothing, and its TLD a slip for a common one. */
bool states_is_mistyped(const struct study *study, const struct entry *entry, uint32_t node);

/* causes.c. Rewrites are found before the states, since their answers are no evidence of one. */
void causes_reread(struct study *study);
void causes_find_rewrites(struct study *study);
void causes_find(struct study *study);

/* scores.c */
void scores_settle(struct study *study);
void scores_meant(const struct study *study, const struct entry *entry, struct meant *out);
/* The entry's part of its name's risk, for each unit of exposure. */
double scores_weight(const struct study *study, const struct entry *entry);
/* Whether a suspect of this state lets a name out to strangers. */
bool scores_lets_out(const struct candidate_state *suspect);
void scores_total(const struct study *study, struct report_totals *totals);
/* Without its tag. */
struct report_name scores_name(const struct figures *figures, const char *text, uint64_t clients);
void scores_report(const struct study *study, struct report *report);

/* name_clients.c: how many distinct clients each of `names` has. Release it with free(). */
uint64_t *name_clients_count(const struct study *study);

/* Copies a vector into a LIST of the report, and frees it. */
#define MOVE_TO_LIST(list, vector, arena)                                                                              \
    ((list)->at = arena_copy(arena, (vector)->at, (vector)->count * sizeof *(vector)->at),                             \
     (list)->count = (vector)->count, VECTOR_FREE(vector))
