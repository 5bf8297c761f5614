#include "probe/result.h"

#include <assert.h>

#include "decode/message.h"

/* The greatest state that any of a name's replies shows holds. Without data, a reply that is missing leaves it open. */
static void add_reply(struct probe_result *result, const struct reply *reply, struct arena *arena)
{
    if (reply->kind == REPLY_DATA) {
        result->state = STATE_DATA;
        result->answers = texts_union(result->answers, reply->answers, arena);
    } else if (!reply_is_conclusive(reply)) {
        result->reason = reply->reason ? reply->reason : "it was not asked";
    }
}

static void judge_name(struct probe_result *result, struct survey *survey)
{
    const struct survey_name *entry = result->entry;
    const struct reply *first = &entry->first.reply;

    result->asked = true;
    result->state = STATE_EXISTS;
    /* The parent's server has shown all that it knows. */
    if (first->kind == REPLY_REFERRAL && name_equal(first->zone, entry->name)) {
        result->servers = first->answers;
        return;
    }
    if (entry->first.type != TYPE_NS || first->kind != REPLY_DATA)
        add_reply(result, first, &survey->arena);
    else if (!first->alias)
        result->servers = first->answers;
    if (result->reason)
        return;
    for (size_t i = 0; i < entry->address_count; i++)
        add_reply(result, &entry->addresses[i].reply, &survey->arena);
    if (result->state == STATE_DATA)
        result->reason = NULL;
}

static void judge_wildcard(struct probe_result *result, struct survey *survey)
{
    const struct survey_name *entry = result->entry;

    if (!reply_is_conclusive(&entry->first.reply)) {
        add_reply(result, &entry->first.reply, &survey->arena);
        return;
    }
    result->asked = true;
    for (size_t i = 0; i < ADDRESS_TYPES; i++) {
        const struct wildcard_test *test = &entry->wildcards[i];
        struct wildcard_verdict verdict = wildcard_judge(test, &survey->view.control, 1, &survey->arena);

        if (verdict.kind == WILDCARD_INCONCLUSIVE)
            result->reason = verdict.reason ? verdict.reason : "it was not asked";
        else if (verdict.kind != WILDCARD_NONE)
            result->state = MAX_OF(result->state, verdict.kind == WILDCARD_DATA ? STATE_DATA : STATE_EXISTS);
        result->rotating |= (verdict.notes & NOTE_ROTATING) != 0;
        result->answers = texts_union(result->answers, verdict.answers, &survey->arena);
    }
    if (result->state == STATE_DATA)
        result->reason = NULL;
}

static struct probe_result judge(struct survey *survey, const struct survey_name *entry, enum probe_subject subject)
{
    struct probe_result result = {.entry = entry, .subject = subject, .state = STATE_ABSENT};

    /* Stored though never asked, or a row from before the ancestor lapsed would stay the newest. */
    if (survey_found_absent(survey, entry->name))
        return result;
    if (survey_distrusts(survey, entry))
        result.reason = entry->local && survey->view.sign ? "the server gives the site's private view"
                                                          : "the server answers for this name itself";
    else if (subject == PROBE_NAME)
        judge_name(&result, survey);
    else
        judge_wildcard(&result, survey);
    return result;
}

static const char *detail_of(const struct probe_result *result, struct arena *arena)
{
    return texts_join(result->servers.count ? result->servers : result->answers, " ", arena);
}

/* What is known of one name of the survey, by subject. */
struct slot {
    struct probe_result about[PROBE_WILDCARD + 1];
};

static void find_previous(struct slot *slots, const struct survey *survey, const struct facts *stored)
{
    VECTOR_EACH (row, &stored->probes) {
        uint32_t number = interner_find_name(&survey->numbers, facts_name(stored, row->name));

        if (number == INDEX_NONE || row->subject > PROBE_WILDCARD)
            continue;

        struct probe_result *result = &slots[number].about[row->subject];

        if (!result->previous || result->previous->last <= row->last)
            result->previous = row;
    }
}

/* The wildcard under the nearest ancestor that was asked, if it has data; else NULL. */
static const struct probe_result *wildcard_above(const struct slot *slots, const struct survey *survey,
                                                 struct name name)
{
    uint32_t number = INDEX_NONE;

    while (number == INDEX_NONE && (name = name_parent(name)).size)
        number = interner_find_name(&survey->numbers, name);
    if (number == INDEX_NONE || slots[number].about[PROBE_WILDCARD].state != STATE_DATA)
        return NULL;
    return &slots[number].about[PROBE_WILDCARD];
}

static bool is_covered(const struct slot *slot, const struct probe_result *wildcard)
{
    const struct probe_result *name = &slot->about[PROBE_NAME];

    if (!wildcard || name->reason || name->state == STATE_ABSENT || name->servers.count)
        return false;
    /* A name that exists would keep the wildcard from those beneath it. */
    if (name->entry->wildcards && slot->about[PROBE_WILDCARD].state != STATE_DATA)
        return false;
    /* A wildcard for addresses leaves a service's name without data. */
    if (!name->entry->address_count)
        return name->state == STATE_EXISTS;
    return name->state == STATE_DATA && (wildcard->rotating || texts_overlap(name->answers, wildcard->answers));
}

static bool needs_row(const struct probe_result *result)
{
    return !result->reason && (!result->covered || (result->previous && result->previous->state != STATE_ABSENT));
}

static bool has_changed(const struct probe_result *result, const struct facts *stored, struct arena *arena)
{
    if (!needs_row(result) || !result->previous)
        return false;
    return result->state != result->previous->state ||
           (result->servers.count &&
            strcmp(detail_of(result, arena), facts_text(stored, result->previous->detail)) != 0);
}

static void add_result(struct probe_results *results, struct probe_result result, const struct facts *stored,
                       struct arena *arena)
{
    result.changed = has_changed(&result, stored, arena);
    results->settled += !result.reason;
    results->changed += result.changed;
    *VECTOR_ADD(&results->list) = result;
}

void results_gather(struct probe_results *results, struct survey *survey, const struct facts *stored)
{
    struct slot *slots = memory_alloc(survey->names.count + 1, sizeof *slots), *slot = slots;

    assert(!results->list.count);
    VECTOR_EACH (entry, &survey->names) {
        slot->about[PROBE_NAME] = judge(survey, entry, PROBE_NAME);
        if (entry->wildcards)
            slot->about[PROBE_WILDCARD] = judge(survey, entry, PROBE_WILDCARD);
        slot++;
    }
    find_previous(slots, survey, stored);
    slot = slots;
    VECTOR_EACH (entry, &survey->names) {
        bool covered = is_covered(slot, wildcard_above(slots, survey, entry->name));

        slot->about[PROBE_NAME].covered = slot->about[PROBE_WILDCARD].covered = covered;
        add_result(results, slot->about[PROBE_NAME], stored, &survey->arena);
        if (entry->wildcards)
            add_result(results, slot->about[PROBE_WILDCARD], stored, &survey->arena);
        slot++;
    }
    free(slots);
}

void results_to_facts(const struct probe_results *results, int64_t time, struct facts *facts)
{
    VECTOR_EACH (result, &results->list) {
        if (!needs_row(result))
            continue;

        struct probe_fact row = {.subject = (uint8_t)result->subject, .state = (uint8_t)result->state};

        row.name = facts_name_id(facts, result->entry->name);
        row.detail = facts_text_id(facts, detail_of(result, &facts->arena));
        row.first = row.last = time;
        *VECTOR_ADD(&facts->probes) = row;
    }
}
