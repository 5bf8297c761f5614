/*
 * A description is of today, and the traffic may be older. A zone is late if the resolver passed its names on until
 * some moment and has answered them itself since. What went before is judged as it was then: not as a local leak.
 */
#include "analysis/study/names.h"
#include "analysis/study/passes.h"
#include "analysis/study/tables.h"
#include "analysis/study/zones.h"

struct course {
    uint32_t node;
    struct seen served, passed_on;
    bool forwarded_host; /* another server of the site has its hosts */

    bool public_reply; /* the public DNS or the resolver shows that a name left the site */
    bool late;
};

struct courses {
    NODE_TABLE(struct course) zones;
};

static uint32_t apex_of(const struct study *study, uint32_t id)
{
    return study_node(study, id)->zone.within ? tree_nearest(&study->tree, id, node_is_apex) : NO_NODE;
}

static void note_step(struct courses *courses, const struct study *study, const struct entry *entry, size_t i)
{
    const struct step *step = &entry->shape->steps[i];
    uint32_t apex = apex_of(study, entry_candidate(study, entry, i));

    if (apex == NO_NODE || step->result > RESULT_NXDOMAIN || entry_server(study, entry)->outside)
        return;

    struct course *course = NODE_TABLE_GET(&courses->zones, &study->tree, apex);
    bool answered = i == entry->answered;

    /* dnsmasq denies a name of its own with neither the mark of authority nor a SOA. */
    if (servers_is_own_answer(study, entry, i) || step->marks & STEP_BLOCKED ||
        (step->result == RESULT_NXDOMAIN && step->zone_labels == LABELS_UNKNOWN)) {
        seen_merge(&course->served, &entry->row->lookups);
    } else if (answered && servers_gave_inside(study, entry) && !(step->marks & STEP_INTERRUPTED)) {
        course->forwarded_host = true;
    } else {
        seen_merge(&course->passed_on, &entry->row->lookups);
        course->public_reply |=
            (answered && entry->shape->group == GROUP_ADDRESS && !study_node(study, apex)->name.real_tld) ||
            step->marks & STEP_INTERRUPTED || step->zone_labels < study_node(study, apex)->depth;
    }
}

/* With no sign that it was ever served, a zone that may be the site's own is leaking. Any other is there to keep names
 * in. */
static bool is_made_to_keep_names_in(const struct study *study, const struct course *course)
{
    struct name_buffer buffer;
    struct name name = tree_name(&study->tree, course->node, ROOT, &buffer);
    const struct site_zone *zone = site_zone_of(study->site, name);

    if (!zone || zone->server_count || !course->public_reply || site_owns(study->site, name))
        return false;
    return study->site->owned.count || zone->imported || !study_node(study, course->node)->name.real_tld;
}

static bool is_late(const struct study *study, const struct course *course)
{
    if (!course->passed_on.last || course->forwarded_host)
        return false;
    return course->served.last ? course->passed_on.last < course->served.first
                               : is_made_to_keep_names_in(study, course);
}

static bool is_before(const struct courses *courses, const struct study *study, uint32_t id, const struct seen *seen)
{
    const struct course *course =
        study_node(study, id)->zone.late ? NODE_TABLE_FIND(&courses->zones, apex_of(study, id)) : NULL;

    return course && (!course->served.last || seen->first < course->served.first);
}

static void mark_late(const struct courses *courses, struct study *study)
{
    for (uint32_t id = 1; id < study->tree.nodes.count; id++) {
        struct node *node = study_node(study, id);
        const struct course *course = NODE_TABLE_FIND(&courses->zones, id);

        node->zone.late = node->zone.apex ? course && course->late : study_node(study, node->parent)->zone.late;
        node->zone.holds_zone = false;
        if (node->zone.apex && !node->zone.late)
            study_node(study, names_domain(study, id))->zone.holds_zone = true;
    }
    VECTOR_EACH (entry, &study->entries)
        for (size_t i = 0; i < entry->shape->count; i++)
            entry->early |= is_before(courses, study, entry_candidate(study, entry, i), &entry->row->lookups) &&
                            !servers_is_own_answer(study, entry, i);
    VECTOR_EACH (sent, &study->upstream)
        sent->early = is_before(courses, study, sent->node, &(struct seen){.first = sent->row->seen.last});
}

void zones_date(struct study *study)
{
    struct courses courses = {0};
    bool any = false;

    ENTRIES_EACH (entry, study)
        for (size_t i = 0; i < entry->shape->count; i++)
            note_step(&courses, study, entry, i);
    VECTOR_EACH (sent, &study->upstream) {
        uint32_t apex = apex_of(study, sent->node);
        struct course *course = apex == NO_NODE ? NULL : NODE_TABLE_FIND(&courses.zones, apex);

        if (course)
            course->public_reply |= study->servers.at[sent->server].outside;
    }
    VECTOR_EACH (course, &courses.zones)
        any |= course->late = is_late(study, course);
    if (any)
        mark_late(&courses, study);
    NODE_TABLE_FREE(&courses.zones);
}
