#include "reports/paste/plan.h"

#include "analysis/special.h"
#include "reports/paste/lists.h"
#include "reports/paste/shadows.h"
#include "reports/phrases.h"

/* As for the report's own fixes: nobody reviews more. */
enum { MOST_LABELS = 100 };

const char *plan_zone_form(const struct target *target, const struct fix *change)
{
    return change->action == FIX_SERVE_LOCALLY ? target->serve
           : change->action == FIX_STOP_LEAK   ? target->forward
                                               : NULL;
}

bool plan_can_make(const struct report *report, const struct target *target, const struct fix *change)
{
    VECTOR_EACH (group, &report->groups)
        if (lists_touches(target, &group->profile, change))
            return true;
    return plan_zone_form(target, change);
}

/* Whether the change keeps the lookup from this candidate. */
static bool avoids(const struct fix *change, const char *given, const char *candidate)
{
    size_t length = strlen(given), dots = 0;

    if (change->action == FIX_SERVE_LOCALLY)
        return shadows_covers(change->name, candidate);
    if (strncmp(candidate, given, length) != 0 || candidate[length] != '.')
        return false;
    for (const char *dot = given; (dot = strchr(dot, '.')); dot++)
        dots++;
    return change->name ? !strcmp(candidate + length + 1, change->name) : dots >= change->ndots;
}

static bool avoids_wrong_answer(const struct fix *change, const struct report_finding *finding)
{
    VECTOR_EACH (chain, &finding->chains)
        VECTOR_EACH (step, &chain->steps)
            if (step->wrong && avoids(change, chain->name, step->candidate))
                return true;
    return false;
}

bool plan_concerns(const struct fix *change, const struct report_finding *finding)
{
    const struct finding_rule *rule = finding_rule(finding->kind);

    if (change->name && !strcmp(change->name, finding->name))
        return true;
    if (rule->subject != SUBJECT_NAME || finding->question)
        return false;
    if (rule->wrong_answers)
        return avoids_wrong_answer(change, finding);
    return change->action == FIX_SERVE_LOCALLY &&
           (shadows_covers(change->name, finding->name) || shadows_covers(finding->name, change->name));
}

/* What the findings have against a change, or NULL. */
static const char *objection(const struct plan *plan, const struct fix *change)
{
    const char *settled = NULL;
    bool open = false;

    VECTOR_EACH (finding, &plan->report->findings) {
        if (finding->question || !plan_concerns(change, finding))
            continue;
        if (finding->muted || finding->ended) {
            settled = finding->muted ? "its finding is muted." : "its finding has ended.";
            continue;
        }
        open = true;
        if (change->action != FIX_SERVE_LOCALLY || !finding_rule(finding->kind)->wrong_answers)
            continue;
        if (finding->verify && !plan->options.site->owned.count)
            return arena_printf(plan->arena, "%s may be yours, and its answers right. Say what is yours with --owned.",
                                change->name);
        if (finding->class == CLASS_ACTIVE && finding->kind == FINDING_ACTIVE_COLLISION &&
            !avoids_wrong_answer(change, finding))
            return "the wrong answer came from another zone.";
    }
    return open ? NULL : settled;
}

/* Why the lines of a change, taken alone, are commented out; or NULL. */
static const char *reason_to_hold(const struct plan *plan, const struct report_fix *fix)
{
    const struct fix *change = &fix->change;
    const char *reason = NULL;

    if (change->action == FIX_STOP_LEAK)
        return "ADDRESS must be that of the zone's server, and these lines replace any that the zone has now. They do "
               "not help clients that ask outside by themselves.";
    if (change->action == FIX_SERVE_LOCALLY)
        reason = shadows_of(plan->arena, plan->report, plan->options.site, change->name);
    if (!reason && fix->broken && !plan->options.breaking)
        reason = arena_printf(plan->arena, "it %s %s.", fix->broken_at_most ? "may break" : "breaks",
                              phrase_count(fix->broken, "lookup").text);
    if (!reason && change->name && !plan_zone_form(plan->target, change))
        reason = plan->target->list_blank;
    return reason ? reason : objection(plan, change);
}

static struct planned *add(struct plan *plan, const struct report_fix *fix)
{
    struct planned *made = &plan->changes.at[plan->changes.count++];

    made->fix = *fix;
    if (!plan_can_make(plan->report, plan->target, &fix->change)) {
        made->standing = STANDING_ELSEWHERE;
    } else if (fix->change.name && !target_takes(plan->target, fix->change.name)) {
        made->standing = STANDING_UNWRITTEN;
        made->reason = "this name cannot be written safely here.";
    } else if ((made->reason = reason_to_hold(plan, fix))) {
        made->standing = STANDING_HELD;
    }
    return made;
}

static bool is_served(const struct report *report, const char *zone)
{
    VECTOR_EACH (fix, &report->fixes)
        if (fix->change.action == FIX_SERVE_LOCALLY && !strcmp(fix->name, zone))
            return true;
    return false;
}

static bool may_have_names_beneath(const struct report *report, const char *label)
{
    struct name_buffer name;
    struct error error;

    VECTOR_EACH (finding, &report->findings)
        if (finding->kind == FINDING_UNDELEGATED_TLD && shadows_covers(label, finding->name))
            return true;
    return !strcmp(label, "example") || (name_parse(&name, label, NULL, &error) && special_is_reserved(name_of(&name)));
}

/* The report has no fix for a low finding of this kind, but a resolver can keep the label in. */
static void add_leaking_labels(struct plan *plan)
{
    size_t count = 0;

    VECTOR_EACH (finding, &plan->report->findings) {
        if (finding->kind != FINDING_DOTLESS_LEAK || finding->severity == SEVERITY_INFO ||
            is_served(plan->report, finding->name) || count++ >= MOST_LABELS)
            continue;

        struct fix change = {.action = FIX_SERVE_LOCALLY, .name = finding->name};
        struct planned *made = add(plan, &(struct report_fix){.change = change,
                                                              .name = change.name,
                                                              .title = fix_title(&change, plan->arena),
                                                              .leaks_ended = finding->lookups,
                                                              .clients = finding->clients});

        /* The zone has not been tried on them. */
        if (made->standing == STANDING_LIVE && may_have_names_beneath(plan->report, change.name)) {
            made->standing = STANDING_HELD;
            made->reason = "it would hide any name beneath that label too.";
        }
    }
    plan->labels_left_off = count - MIN_OF(count, (size_t)MOST_LABELS);
}

static bool share_a_list(const struct plan *plan, const struct fix *a, const struct fix *b)
{
    VECTOR_EACH (group, &plan->report->groups)
        if (lists_touches(plan->target, &group->profile, a) && lists_touches(plan->target, &group->profile, b))
            return true;
    return false;
}

static bool share_a_finding(const struct plan *plan, const struct fix *a, const struct fix *b)
{
    VECTOR_EACH (finding, &plan->report->findings)
        if (plan_concerns(a, finding) && plan_concerns(b, finding))
            return true;
    return false;
}

/*
 * A served zone reaches every client, so it goes before any other change within it. A lower ndots only steps round a
 * cause that another change removes. Else the report's order decides.
 */
static bool replaces(const struct plan *plan, const struct planned *live, const struct planned *other)
{
    const struct fix *a = &live->fix.change, *b = &other->fix.change;

    /* What it breaks is worth reading all the same. */
    if (other->standing == STANDING_HELD && (other->fix.broken || a->action != FIX_SERVE_LOCALLY))
        return false;
    if (!a->name)
        return !b->name && live < other;
    if (!b->name)
        return other->fix.wrong_ended && live->fix.wrong_ended >= other->fix.wrong_ended && share_a_finding(plan, a, b);
    if (a->action == FIX_SERVE_LOCALLY)
        return shadows_covers(a->name, b->name) &&
               (live < other || b->action != a->action || strcmp(a->name, b->name) != 0);
    if (live > other || b->action == FIX_SERVE_LOCALLY)
        return false;
    /* Only one suffix can be the last. */
    return !strcmp(a->name, b->name) ||
           (a->action == FIX_MOVE_SUFFIX && b->action == FIX_MOVE_SUFFIX && share_a_list(plan, a, b));
}

static void set_alternatives_aside(struct plan *plan)
{
    VECTOR_EACH (other, &plan->changes) {
        VECTOR_EACH (live, &plan->changes) {
            if (live == other || live->standing != STANDING_LIVE || other->standing > STANDING_HELD ||
                !replaces(plan, live, other))
                continue;
            other->standing = STANDING_UNWRITTEN;
            other->reason = arena_printf(plan->arena, "the choice made here is to %s.", live->fix.title);
        }
    }
}

struct plan plan_make(struct arena *arena, const struct report *report, const struct paste_options *options,
                      const struct report_fix *only)
{
    struct plan plan = {.arena = arena, .report = report, .options = *options, .target = target_of(options->target)};

    plan.changes.at = arena_alloc(arena, only ? 1 : report->fixes.count + MOST_LABELS, sizeof *plan.changes.at);
    if (only) {
        add(&plan, only);
        return plan;
    }
    VECTOR_EACH (fix, &report->fixes)
        add(&plan, fix);
    if (plan.target->serve)
        add_leaking_labels(&plan);
    set_alternatives_aside(&plan);
    return plan;
}
