/* What a row of evidence is, and what it may look at. Private to this folder. */
#pragma once

#include "analysis/study/owners.h"
#include "analysis/study/suffixes.h"
#include "analysis/study/tables.h"
#include "analysis/study/zones.h"

/* What the traffic as a whole has shown of one node. */
enum sighting {
    SEEN_ANSWERED = 1 << 0,
    SEEN_DENIED = 1 << 1,
    SEEN_REVIVED = 1 << 2,       /* answered after it was denied */
    SEEN_PASSED = 1 << 3,        /* a lookup went past it to its answer, and it has had an answer of its own */
    SEEN_SHADOWING = 1 << 4,     /* as a name as given, it is a host of the site under some suffix */
    SEEN_OUTSIDE = 1 << 5,       /* as given, it has rightly resolved outside */
    SEEN_SUFFIX_DENIES = 1 << 6, /* a suffix under which a name was denied, and stayed so */
};

/* The entries that show something of a candidate. Each is a number plus one, or 0. */
struct testimony {
    uint32_t node;
    uint32_t passed_by;    /* the earliest that was denied here and went on to its answer */
    uint32_t answered_by;  /* the latest that was answered here */
    int64_t last_denial;   /* under this suffix, of a name that was not answered later */
    uint32_t public_names; /* under this suffix: those ending in com that were answered, whatever the address */
};

/* The names that got one address under one suffix. */
struct shared_answer {
    uint32_t names, short_names;
    uint32_t revived;     /* short names that were denied before */
    uint32_t random;      /* a browser's labels */
    uint32_t com, common; /* names that end in com; in com, net or org */
    bool discovery;
    struct seen seen;
};

struct witnesses {
    const struct study *study;
    uint8_t *seen; /* by node: enum sighting */
    NODE_TABLE(struct testimony) nodes;
    struct interner answer_keys;
    VECTOR(struct shared_answer) answers;
};

/* Each call adds what the one before could not know. The later two believe only answers that are right so far. */
void witnesses_gather(struct witnesses *witnesses, const struct study *study);
void witnesses_note_hosts(struct witnesses *witnesses);
void witnesses_note_public_names(struct witnesses *witnesses);
void witnesses_free(struct witnesses *witnesses);

/* A lookup with an answer, as the rows see it. */
struct answer {
    const struct entry *entry;
    uint32_t candidate, suffix; /* the suffix is ROOT for the name as given */
    const struct node *given;
    const struct shared_answer *shared; /* never NULL */
};

struct answer witnesses_answer(const struct witnesses *witnesses, const struct entry *entry);
/* Never NULL. */
const struct testimony *witnesses_of(const struct witnesses *witnesses, uint32_t node);

/* Whether names under the suffix are still denied, now that this address answers there. */
bool witnesses_still_denied(const struct witnesses *witnesses, const struct answer *answer);
/* Whether the answer is known to come from a wildcard: by a signature, a probe, a zone file or random labels. */
bool witnesses_prove_wildcard(const struct witnesses *witnesses, const struct answer *answer);
/* Whether it has the address that entry number `other` got, perhaps as a NAT device shows it. */
bool witnesses_same_host(const struct witnesses *witnesses, const struct answer *answer, uint32_t other);
/* Whether the candidate lies in a domain that is owned, or holds a zone of the site. */
bool witnesses_near_the_site(const struct witnesses *witnesses, const struct answer *answer);

/* Whether it got an address that its log does not give. Such an answer is not known to be outside, or like another. */
static inline bool entry_hides_address(const struct entry *entry)
{
    return entry->shape->group == GROUP_ADDRESS && address_is_none(&entry->row->answer);
}

/* So many short names with one address are more than two names for one host. */
enum { SEVERAL_NAMES = 3 };

/* What a row that fits has seen. */
struct grounds {
    uint32_t meant;   /* the candidate that should have answered, or NO_NODE if none should */
    uint32_t witness; /* the entry that shows it, or INDEX_NONE */
    bool unverified;  /* it is wrong only if the site does not own the name */
};

struct evidence_row {
    /* `grounds` starts with no candidate and no witness. */
    bool (*fits)(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds);
    const char *(*because)(const struct study *study, const struct entry *entry, struct arena *arena);
    enum cause cause;
};

extern const struct evidence_row evidence_marker, evidence_rewrite, evidence_rule, evidence_moved, evidence_later_host,
    evidence_other_type, evidence_suffixed_name, evidence_random_label, evidence_no_such_tld, evidence_shared,
    evidence_discovery;

/* For every row: the candidate that the lookup used to reach, or would have. False if there is none. */
bool recall_earlier_chain(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds);
bool recall_later_host(const struct witnesses *witnesses, const struct answer *answer, struct grounds *grounds);

/* "192.0.2.1", or "an answer" for another type. */
const char *answer_words(const struct entry *entry, struct arena *arena);
