/* All the files' names are in one table, each with its ancestors: a name that is in it exists. */
#include "analysis/site/public_zones.h"

enum { RR_NS = 2, RR_CNAME = 5, RR_SOA = 6, RR_DNAME = 39, RR_RRSIG = 46, RR_NSEC = 47, RR_NSEC3 = 50 };

struct public_name {
    uint8_t groups; /* bit g: it has data of type group g */
    bool apex, has_servers, redirects;
};

struct public_zones {
    struct interner names;
    VECTOR(struct public_name) about; /* for each of `names` */
    VECTOR(struct site_name) apexes;
};

static struct public_name *add_name(struct public_zones *zones, struct name name)
{
    uint32_t id = interner_add_name(&zones->names, name);

    for (uint32_t newest = id; newest == zones->about.count; newest = interner_add_name(&zones->names, name)) {
        VECTOR_ADD(&zones->about);
        name = name_parent(name);
    }
    return &zones->about.at[id];
}

void site_publish(struct site *site, struct name owner, uint16_t type, struct origin origin)
{
    /* These come with a name's own records, or stand at hashed names that no query finds. */
    if (type == RR_RRSIG || type == RR_NSEC || type == RR_NSEC3)
        return;
    if (!site->public_zones)
        site->public_zones = memory_alloc(1, sizeof *site->public_zones);

    struct public_name *about = add_name(site->public_zones, owner);
    if (type == RR_SOA && !about->apex)
        *VECTOR_ADD(&site->public_zones->apexes) = (struct site_name){name_copy(&site->arena, owner), origin};
    about->apex |= type == RR_SOA;
    about->has_servers |= type == RR_NS;
    about->redirects |= type == RR_DNAME;
    about->groups |= (uint8_t)(type == RR_CNAME ? UINT8_MAX : 1U << type_group_of(type));
}

void public_zones_destroy(struct public_zones *zones)
{
    if (!zones)
        return;
    interner_free(&zones->names);
    VECTOR_FREE(&zones->about);
    VECTOR_FREE(&zones->apexes);
    free(zones);
}

const struct site_name *site_public_zone(const struct site *site, size_t number)
{
    return site->public_zones && number < site->public_zones->apexes.count ? &site->public_zones->apexes.at[number]
                                                                           : NULL;
}

static const struct public_name *find(const struct public_zones *zones, struct name name)
{
    uint32_t id = interner_find_name(&zones->names, name);

    return id == INDEX_NONE ? NULL : &zones->about.at[id];
}

static enum state state_of(const struct public_name *about, enum type_group group)
{
    return about->groups >> group & 1 ? STATE_DATA : STATE_EXISTS;
}

/* Whether a zone that is given answers for `name`, which is in the table, rather than one that it delegates. */
static bool is_authoritative(const struct public_zones *zones, struct name name)
{
    for (;; name = name_parent(name)) {
        const struct public_name *about = find(zones, name);

        if (about->apex || about->has_servers || !name.size)
            return about->apex;
    }
}

/* For a name that is not in the table, as in RFC 4592: only a wildcard under its closest encloser can answer. */
static bool synthesize(const struct public_zones *zones, struct name name, enum type_group group, struct published *out)
{
    const struct public_name *about;
    struct name_buffer source;

    do
        name = name_parent(name);
    while (!(about = find(zones, name)));
    if (!is_authoritative(zones, name))
        return false;

    /* A DNAME answers for every name beneath it with a CNAME. */
    if (about->redirects)
        *out = (struct published){.state = STATE_DATA, .wildcard = true, .encloser = name};
    else if (name_join(&source, NAME_LITERAL("\1*"), name) && (about = find(zones, name_of(&source))))
        *out = (struct published){.state = state_of(about, group), .wildcard = true, .encloser = name};
    return true;
}

bool site_published(const struct site *site, struct name name, enum type_group group, struct published *out)
{
    const struct public_zones *zones = site->public_zones;

    *out = (struct published){.state = STATE_ABSENT};
    if (!zones)
        return false;

    const struct public_name *about = find(zones, name);
    if (!about)
        return synthesize(zones, name, group, out);
    /* Without its own zone, as for glue, a delegation or an apex's ancestor, all that is known is that it exists. */
    out->state = is_authoritative(zones, name) ? state_of(about, group) : STATE_EXISTS;
    out->delegation = about->apex || about->has_servers;
    return true;
}
