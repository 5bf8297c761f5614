#include "reports/paste/lists.h"

#include "reports/paste/sheet.h"

enum {
    POD_NDOTS = 5,
    /* A cluster's own DNS keeps its suffixes to itself. Behind it, pods show only as a node with so high an ndots. */
    LEAST_NODE_NDOTS = 3,
};

bool lists_is_pod(const struct report_profile *profile)
{
    return profile->kind && !strcmp(profile->kind, "pod");
}

static unsigned audience_of(const struct report_profile *profile)
{
    enum client_kind kind = client_kind_parse(profile->kind);
    unsigned audience = FOR_DHCP;

    if (lists_is_pod(profile))
        return FOR_POD;
    if (client_kind_has_ndots(kind))
        audience |= FOR_UNIX;
    if (kind == CLIENT_WINDOWS || kind == CLIENT_NSLOOKUP ||
        ((kind == CLIENT_UNKNOWN || kind == CLIENT_FORWARDER) && !profile->ndots))
        audience |= FOR_WINDOWS;
    /* No DHCP server gave them the parents that they climb to. */
    if (profile->devolution && audience & FOR_WINDOWS)
        return FOR_WINDOWS;
    return audience | (audience & FOR_UNIX && profile->ndots >= LEAST_NODE_NDOTS ? FOR_NODE : 0);
}

bool lists_touches(const struct target *target, const struct report_profile *profile, const struct fix *change)
{
    size_t count = profile->search.count;

    if (change->action == FIX_LOWER_NDOTS)
        return profile->ndots > change->ndots && audience_of(profile) & target->ndots_for;
    if (change->action != FIX_DROP_SUFFIX && change->action != FIX_MOVE_SUFFIX && change->action != FIX_STOP_DEVOLUTION)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!strcmp(profile->search.at[i], change->name))
            return audience_of(profile) & target->lists_for && (change->action != FIX_MOVE_SUFFIX || i + 1 < count);
    return false;
}

/* NULL stays NULL. */
static const char *with_suffix(struct arena *arena, const struct target *target, const char *list, const char *suffix)
{
    if (!list || !sheet_is_plain(suffix))
        return NULL;
    return arena_printf(arena, "%s%s%s%s%s", list, *list ? target->separator : "", target->quote, suffix,
                        target->quote);
}

static const char *new_list(struct arena *arena, const struct target *target, const struct report_profile *profile,
                            const struct fix *const *changes, size_t count)
{
    const char *list = "";

    VECTOR_EACH (suffix, &profile->search) {
        bool stays = true;

        for (size_t i = 0; i < count; i++)
            stays &= !changes[i]->name || strcmp(changes[i]->name, *suffix) != 0;
        list = stays ? with_suffix(arena, target, list, *suffix) : list;
    }
    for (size_t i = 0; i < count; i++)
        if (changes[i]->action == FIX_MOVE_SUFFIX)
            list = with_suffix(arena, target, list, changes[i]->name);
    return list;
}

/* The fewest labels that a suffix must have for Windows to stop short of this one. */
static unsigned level_above(const char *suffix)
{
    unsigned level = 2;

    for (; *suffix; suffix++)
        level += *suffix == '.';
    return level;
}

const char *lists_lines(struct arena *arena, const struct target *target, const struct report_profile *profile,
                        const struct fix *const *changes, size_t count)
{
    unsigned ndots = 0, level = 0;
    const char *lines = "";
    bool relisted = false;

    for (size_t i = 0; i < count; i++) {
        if (changes[i]->action == FIX_LOWER_NDOTS)
            ndots = changes[i]->ndots;
        else if (changes[i]->action == FIX_STOP_DEVOLUTION && target->devolution)
            level = MAX_OF(level, level_above(changes[i]->name));
        else
            relisted = true;
    }
    /* A list of its own ends a client's devolution too. */
    if (relisted) {
        struct blanks blanks = {.list = new_list(arena, target, profile, changes, count),
                                .number = ndots ? ndots : POD_NDOTS};

        if (!blanks.list)
            return NULL;
        if (*blanks.list || !target->empty_list)
            lines = sheet_fill(arena, target->list, blanks);
        else /* A wildcard hides the suffixes after it. */
            lines = profile->short_order ? target->empty_list : "# No other was seen, so edit the list by hand.\n";
    } else if (level) {
        lines = sheet_fill(arena, target->devolution, (struct blanks){.number = level});
    }
    if (!ndots || (relisted && target->list_blank))
        return lines;
    return arena_printf(arena, "%s%s", lines, sheet_fill(arena, target->ndots, (struct blanks){.number = ndots}));
}
