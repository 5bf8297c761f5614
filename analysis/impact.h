/* Who and what a change would touch. */
#pragma once

#include "analysis/assess.h"

/* The worst first. */
enum effect {
    EFFECT_BREAKS,  /* it gets no answer any more */
    EFFECT_MOVES,   /* another host answers */
    EFFECT_EXPOSED, /* a stranger is asked, or comes to hold a name that is asked */
    EFFECT_MENDED,  /* a wrong answer or a failure ends */
    EFFECTS,        /* also stands for none */
};

struct impact_client {
    const struct report_who *who;
    uint32_t lookups;
    bool shared; /* its lookups are an even share of those of several clients */
};

/* The clients on which a change has one effect for one name. Texts are as in a report, and NULL where there is none. */
struct impact_name {
    const char *name;
    const char *before, *after;               /* the candidates that answer */
    const char *before_answer, *after_answer; /* their addresses */
    const char *exposed_at;
    const char *untried; /* a candidate that would be asked, and that nobody has: it is taken not to exist */
    enum effect effect;
    bool certain;  /* else it may have been a full name, or the client's library is not known */
    bool away;     /* it is exposed only while the client is away */
    bool complete; /* every client is listed */
    uint64_t lookups, client_count;
    LIST(struct impact_client) clients; /* by address */
};

/* Each client counts under its worst effect. */
struct impact_group {
    const char *name; /* NULL for those in none */
    uint64_t clients[EFFECTS];
};

struct impact {
    struct impact_total {
        uint64_t names, clients, lookups, uncertain_lookups;
    } totals[EFFECTS];
    LIST(struct impact_name) names; /* by effect, then the certain ones, then by clients */
    size_t name_count;              /* of which a short impact lists the first */
    LIST(struct impact_group) groups;
    size_t incomplete_names;
    LIST(const char *) notes; /* sentences */
};

const char *effect_word(enum effect effect);

/*
 * The changes together, with the site's what-ifs. A suffix may be dropped or moved, ndots set, a zone served or
 * renamed. The zeroed report gets the totals, times and warnings, and its arena holds the impact.
 */
void assess_impact(struct impact *out, struct report *report, const struct facts *facts, const struct site *site,
                   const struct fix *changes, size_t count);
