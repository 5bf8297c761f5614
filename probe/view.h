/*
 * Whether a server gives the site's private view. The check asks only for the apexes of local zones, and for the
 * address of the primary server that the server itself names for each, unless it is given host names to try.
 */
#pragma once

#include "analysis/assess.h"
#include "probe/control.h"

enum { VIEW_ZONES = 8, VIEW_HOSTS = 3 };

struct view_zone {
    struct query soa, address;
    struct query primary; /* has no name until the SOA is in */
};

struct view {
    struct control control;
    struct view_zone zones[VIEW_ZONES];
    struct query hosts[VIEW_HOSTS];
    size_t zone_count, host_count;
    struct interner local; /* the names of all local zones */
    const char *sign;      /* the first sign of a private view, in words; or NULL */
};

/* For a zeroed view, which points into `targets`, `site` and the arena from then on. */
void view_plan(struct view *view, const struct probe_targets *targets, const struct site *site, struct arena *arena);
void view_plan_hosts(struct view *view, const struct probe_targets *targets);
void view_free(struct view *view);

/* The queries that view_check() begins with. */
void view_queue(struct view *view, struct query_batch *batch);
void view_check(struct view *view, struct prober *prober, const struct site *site, struct arena *arena);

bool view_is_local(const struct view *view, struct name name);
/* Whether a resolver made the reply from data of its own, which is not what the public DNS says. */
bool view_is_homemade(const struct view *view, const struct reply *reply);

/* These look for further signs: in the reply for a local name, and in the news that a name is absent. */
void view_weigh_reply(struct view *view, const struct query *query, struct arena *arena);
void view_weigh_absence(struct view *view, struct name name, struct arena *arena);
