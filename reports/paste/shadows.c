#include "reports/paste/shadows.h"

#include <libpsl.h>
#include <strings.h>

#include "reports/paste/lists.h"

/* NAMESPACE.svc.ZONE, svc.ZONE and ZONE */
enum { CLUSTER_SUFFIXES = 3 };

bool shadows_covers(const char *zone, const char *name)
{
    while (name && strcasecmp(name, zone) != 0) {
        name = strchr(name, '.');
        name = name ? name + 1 : NULL;
    }
    return name;
}

static bool overlap(const char *a, const char *b)
{
    return shadows_covers(a, b) || shadows_covers(b, a);
}

/* A zone that the site answers, and that lies above, at or beneath `zone`; or NULL. */
static const char *local_zone(struct arena *arena, const struct report *report, const struct site *site,
                              const char *zone)
{
    VECTOR_EACH (local, &report->local_zones)
        if (overlap(zone, local->name))
            return local->name;
    VECTOR_EACH (local, &site->local)
        if (!local->exception && shadows_covers(zone, name_text(local->name).text))
            return arena_strdup(arena, name_text(local->name).text);
    for (size_t i = 0; i < site_rule_count(site); i++)
        if (site_rule(site, i)->settings & RULE_LOCAL && shadows_covers(zone, site_rule(site, i)->pattern))
            return site_rule(site, i)->pattern;
    VECTOR_EACH (group, &report->groups) {
        const struct report_profile *profile = &group->profile;
        size_t count = lists_is_pod(profile) ? profile->search.count : 0;

        for (size_t i = MIN_OF(count, (size_t)CLUSTER_SUFFIXES); i--;)
            if (overlap(zone, profile->search.at[i]))
                return profile->search.at[i];
    }
    return NULL;
}

static bool is_registry(const struct site *site, const char *zone)
{
    struct name_buffer name;
    struct error error;

    if (strchr(zone, '.'))
        return psl_is_public_suffix2(site->public_suffixes, zone, PSL_TYPE_ICANN | PSL_TYPE_NO_STAR_RULE);
    return name_parse(&name, zone, NULL, &error) && interner_find_name(&site->tlds, name_of(&name)) != INDEX_NONE;
}

const char *shadows_of(struct arena *arena, const struct report *report, const struct site *site, const char *zone)
{
    const char *local = local_zone(arena, report, site, zone),
               *domain = psl_registrable_domain(site->public_suffixes, zone);

    if (local && !strcmp(local, zone))
        return "the site already answers that zone.";
    if (local)
        return arena_printf(arena, "it would hide names of %s, which the site answers.", local);
    VECTOR_EACH (owned, &site->owned)
        if (overlap(zone, name_text(owned->name).text))
            return arena_printf(arena, "it would hide names of %s, which is yours.", name_text(owned->name).text);
    if (!site->owned.count && domain && (local = local_zone(arena, report, site, domain)))
        return arena_printf(arena, "%s holds the site's zone %s, so it may be yours. Say what is yours with --owned.",
                            domain, local);
    return is_registry(site, zone) ? arena_printf(arena, "it would hide every public domain under %s.", zone) : NULL;
}
