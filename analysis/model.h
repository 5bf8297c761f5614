/* The collision model of docs/model.md, as pure functions. */
#pragma once

#include "base/name.h"

enum { MAX_SUFFIXES = 15, MAX_CANDIDATES = MAX_SUFFIXES + 1, MAX_NDOTS = 15 };

enum state { STATE_ABSENT, STATE_EXISTS, STATE_DATA };

/* Where a state comes from, weakest first. */
enum evidence {
    EVIDENCE_NONE,
    EVIDENCE_TLD_LIST,
    EVIDENCE_TRAFFIC,
    EVIDENCE_ZONE_FILE,
    EVIDENCE_PROBE,
    EVIDENCE_WHAT_IF,
};

enum order { ORDER_UNKNOWN, ORDER_NEVER, ORDER_ALWAYS, ORDER_PRE, ORDER_POST };

/* States are kept for each of these groups of types, since a name with addresses need not have an MX. */
enum type_group { GROUP_ADDRESS, GROUP_PTR, GROUP_MX, GROUP_SRV, GROUP_TXT, GROUP_OTHER, TYPE_GROUPS };

/* A pod is told by its list, so a report adds that. */
enum client_kind {
    CLIENT_UNKNOWN,
    CLIENT_WINDOWS,
    CLIENT_NSLOOKUP,
    CLIENT_APPLE,
    CLIENT_GLIBC,
    CLIENT_MUSL,
    CLIENT_FORWARDER, /* or a NAT device: several systems share the address */
    CLIENT_KINDS,
};

struct profile {
    struct name search[MAX_SUFFIXES];
    uint8_t suffixes;
    uint8_t ndots; /* 0: not shown by the traffic, and taken as 1 */
    enum order short_order, long_order;
    enum client_kind kind;
};

const char *state_word(enum state state);
bool state_parse(enum state *out, const char *word);
const char *evidence_words(enum evidence evidence);
/* NULL for ORDER_UNKNOWN, and the reverse for any other word. */
const char *order_word(enum order order);
enum order order_parse(const char *word);
/* NULL for CLIENT_UNKNOWN, and the reverse for any other word. */
const char *client_kind_word(enum client_kind kind);
enum client_kind client_kind_parse(const char *word);
/* Whether such a client may have an ndots setting. */
bool client_kind_has_ndots(enum client_kind kind);
enum type_group type_group_of(uint16_t type);

/* SHORT/LONG, or a preset such as "linux". */
bool behavior_parse(struct profile *profile, const char *text, struct error *error);

/* The order that `profile` uses for a name as given. */
enum order model_order(const struct profile *profile, struct name given);

/* Writes the suffix of each candidate in turn, the root for the name as given, and returns their number. */
size_t model_candidates(const struct profile *profile, enum order order, struct name given,
                        struct name suffixes[static MAX_CANDIDATES]);

/* What the model needs to know of one candidate. */
struct candidate_state {
    bool local, owned;
    bool unverified; /* a state or the ownership rests on no evidence */
    enum state public_state, private_state;
    /* Its ancestors and itself that exist publicly: the sums of 1/2^i over those that are local, and the others. */
    double local_ancestors, other_ancestors;
};

struct score {
    double away, wrong, probability;
    double leakage;
    double exposure; /* the risk at importance 1 */
    bool unverified;
};

/* The risk that a suspect brings to its chain. */
double model_false_positive(const struct candidate_state *suspect, double locality);

/* Scores a chain. Bit i of `suspects` is set when candidate i should get a negative answer. */
struct score model_score(const struct candidate_state *chain, size_t count, uint32_t suspects, double locality);

double model_importance(uint64_t lookups, uint64_t busiest);
