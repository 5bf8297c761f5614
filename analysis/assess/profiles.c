/* The clients of a report, and the groups of them that share a profile. */
#include "analysis/assess/parts.h"

/* Builds the report's groups, one for each distinct profile. */
struct grouping {
    struct interner keys;
    VECTOR(struct report_group) groups;
};

static struct report_profile group_profile(const struct study *study, const struct study_client *client,
                                           const struct study_profile *profile, struct grouping *grouping,
                                           struct arena *arena)
{
    const struct profile *plain = &profile->profile;
    uint32_t key[] = {profile->search, plain->ndots, plain->short_order, plain->long_order, plain->kind};
    uint32_t id = interner_add(&grouping->keys, key, sizeof key);

    if (id == grouping->groups.count) {
        struct report_group *made = VECTOR_ADD(&grouping->groups);

        made->profile =
            (struct report_profile){.search = {arena_alloc(arena, plain->suffixes, sizeof(char *)), plain->suffixes},
                                    .ndots = plain->ndots,
                                    .short_order = plain->short_order,
                                    .long_order = plain->long_order,
                                    .kind = suffixes_of_pod(study, profile) ? "pod" : client_kind_word(plain->kind)};
        for (size_t i = 0; i < plain->suffixes; i++) {
            made->profile.search.at[i] = study_text(study, profile->suffixes[i], arena);
            made->profile.devolution |= suffixes_is_devolved(study, profile, i);
        }
        made->sample_clients.at = arena_alloc(arena, SAMPLE_CLIENTS, sizeof(char *));
    }

    struct report_group *group = &grouping->groups.at[id];
    struct report_profile own = group->profile;
    group->clients++;
    group->profile.lookups += profile->lookups.count;
    if (group->sample_clients.count < SAMPLE_CLIENTS)
        group->sample_clients.at[group->sample_clients.count++] = clients_text(study, client, arena);
    own.lookups = profile->lookups.count;
    return own;
}

static bool agrees(enum order shown, enum order other)
{
    return !shown || shown == other;
}

/* Whether the clients of `part` could be those of `whole`, but have not shown all of it. */
static bool fits_within(const struct report_profile *part, const struct report_profile *whole)
{
    if (part->search.count > whole->search.count || (part->search.count < whole->search.count && part->short_order) ||
        !agrees(part->short_order, whole->short_order) || !agrees(part->long_order, whole->long_order) ||
        part->ndots > whole->ndots ||
        (part->ndots && part->ndots < whole->ndots && (part->ndots == 1 || part->long_order)) ||
        (part->kind && (!whole->kind || strcmp(part->kind, whole->kind) != 0)))
        return false;
    for (size_t i = 0; i < part->search.count; i++)
        if (strcmp(part->search.at[i], whole->search.at[i]) != 0)
            return false;
    return true;
}

static int compare_groups(const void *a, const void *b)
{
    const struct report_group *x = a, *y = b;

    if (x->clients != y->clients)
        return COMPARE(y->clients, x->clients);
    if (x->profile.lookups != y->profile.lookups)
        return COMPARE(y->profile.lookups, x->profile.lookups);
    return x->clients ? strcmp(x->sample_clients.at[0], y->sample_clients.at[0]) : 0;
}

/* A machine is odd only if it has shown a difference. */
static void fold_groups(struct grouping *grouping)
{
    enum { MOST_COMPARED = 2000 };
    size_t count = MIN_OF(grouping->groups.count, MOST_COMPARED);

    VECTOR_SORT(&grouping->groups, compare_groups);
    VECTOR_EACH (part, &grouping->groups) {
        for (struct report_group *whole = grouping->groups.at; whole < grouping->groups.at + count; whole++) {
            if (whole == part || !whole->clients || !fits_within(&part->profile, &whole->profile))
                continue;
            for (size_t i = 0; i < part->sample_clients.count && whole->sample_clients.count < SAMPLE_CLIENTS; i++)
                whole->sample_clients.at[whole->sample_clients.count++] = part->sample_clients.at[i];
            whole->clients += part->clients;
            whole->profile.lookups += part->profile.lookups;
            part->clients = 0;
            break;
        }
    }
    VECTOR_SORT(&grouping->groups, compare_groups);
    while (grouping->groups.count && !grouping->groups.at[grouping->groups.count - 1].clients)
        grouping->groups.count--;
}

static int compare_clients(const void *a, const void *b)
{
    const struct report_client *x = a, *y = b;
    int order = COMPARE(y->lookups, x->lookups);

    order = order ? order : strcmp(x->address, y->address);
    return order ? order : strcmp(x->site ? x->site : "", y->site ? y->site : "");
}

void clients_report(const struct study *study, struct report *report)
{
    struct arena *arena = &report->arena;
    struct grouping grouping = {0};

    report->clients.at = arena_alloc(arena, study->clients.count, sizeof *report->clients.at);
    VECTOR_EACH (client, &study->clients) {
        const struct client_fact *row = client->row;
        const char *site = facts_text(study->facts, row->site);
        struct report_client *out = &report->clients.at[report->clients.count++];

        *out = (struct report_client){
            .address = arena_strdup(arena, address_text(&row->address).text),
            .site = *site ? arena_strdup(arena, site) : NULL,
            .host =
                client->host ? arena_strdup(arena, name_text(facts_name(study->facts, client->host->name)).text) : NULL,
            .group = client->group ? arena_strdup(arena, client->group) : NULL,
            .number = (uint32_t)(client - study->clients.at),
            .lookups = row->lookups.count,
            .queries = row->queries,
            .first = row->lookups.first,
            .last = row->lookups.last,
            .hours = row->hours,
            .hours_seen = row->hours_seen};
        out->profiles.at = arena_alloc(arena, client->profile_count, sizeof *out->profiles.at);
        for (size_t i = 0; i < client->profile_count; i++)
            out->profiles.at[out->profiles.count++] =
                group_profile(study, client, &client->profiles[i], &grouping, arena);
    }
    qsort(report->clients.at, report->clients.count, sizeof *report->clients.at, compare_clients);
    fold_groups(&grouping);
    MOVE_TO_LIST(&report->groups, &grouping.groups, arena);
    interner_free(&grouping.keys);
}
