/*
 * `probe public`: the public state of the names that a report rests on. Names are asked from the top of the tree down,
 * the highest risk first at each depth, so that nothing is sent beneath a name that turns out to be absent.
 */
#pragma once

#include "probe/view.h"
#include "probe/wildcard.h"

/* A later role includes what an earlier one asks. */
enum survey_role {
    ROLE_HOST,     /* its own data */
    ROLE_ANCESTOR, /* and its name servers */
    ROLE_ZONE,     /* and a wildcard beneath it */
};

enum { ADDRESS_TYPES = 2 };

struct survey_name {
    struct name name;
    enum survey_role role;
    bool local;
    double risk;
    struct query first;                    /* shows whether it exists; the rest are asked only if it does */
    struct query addresses[ADDRESS_TYPES]; /* those that `first` does not cover */
    size_t address_count;
    struct wildcard_test *wildcards; /* one for each type of address, or NULL */
};

struct survey_options {
    bool host_names;
    size_t limit; /* on targets */
};

struct survey {
    VECTOR(struct survey_name) names; /* the highest risk first, each after its ancestors */
    struct interner numbers;          /* of `names` */
    struct view view;
    const struct site *site;
    size_t over_limit, hosts_withheld; /* targets that were left out */
    struct arena arena;
};

/* For a zeroed survey, which points into `targets` and `site` from then on. */
void survey_plan(struct survey *survey, const struct probe_targets *targets, const struct site *site,
                 struct survey_options options);
void survey_free(struct survey *survey);

/* Every query that the survey would send if every name existed, in order, but for those of view_zone.primary. */
void survey_list(struct survey *survey, struct query_batch *batch);

/* False if the server lies or never responds. */
bool survey_run(struct survey *survey, struct prober *prober, struct error *error);

/* Whether a reply for this name would be the site's own, and so tells nothing of the public DNS. */
bool survey_distrusts(const struct survey *survey, const struct survey_name *name);
/* Whether the public DNS was found to lack the name or one of its ancestors. */
bool survey_found_absent(const struct survey *survey, struct name name);
