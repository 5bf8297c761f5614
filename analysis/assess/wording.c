/* The class, severity and words of each kind of finding. */
#include <inttypes.h>

#include "analysis/assess/findings.h"

#define PROBE_COMMAND "namesake probe public --db FILE --server OUTSIDE"

struct wording {
    const struct study *study;
    const struct gathered *gathered;
    const struct entry *sample; /* may be NULL for a zone that no one asked for */
    struct report_finding *out;
    struct arena *arena;
};

static const char *text_of(const struct wording *w, uint32_t node)
{
    return tree_text(&w->study->tree, node, w->arena);
}

static void grade(const struct wording *w, enum finding_class class, enum severity severity)
{
    w->out->class = class;
    w->out->severity = severity;
}

static const char *full_name_advice(const struct wording *w)
{
    if (w->sample->meant != NO_NODE)
        return arena_printf(w->arena, "Use the full name %s.", text_of(w, w->sample->meant));

    uint32_t suffix = entry_suffix(w->study, w->sample, entry_candidate(w->study, w->sample, w->sample->answered));
    if (suffix != ROOT)
        return arena_printf(w->arena, "Take %s out of the search list, or answer it at the resolver.",
                            text_of(w, suffix));
    return "Find what asks for it, and give that a full name under a domain that you own.";
}

static void describe_interruption(const struct wording *w)
{

    w->out->title = arena_printf(w->arena, "%s now resolves outside the site", w->out->name);
    w->out->advice = full_name_advice(w);
}

static void describe_collision(const struct wording *w)
{
    const struct entry *sample = w->sample;
    const char *name = w->out->name;

    if (w->gathered->potential) {
        uint32_t exposed = public_exposed(w->study, sample);
        uint32_t holder = tree_topmost(&w->study->tree, exposed, NODE_DELEGATION);

        grade(w, CLASS_POTENTIAL, SEVERITY_HIGH);
        w->out->title = arena_printf(w->arena, "%s could be answered by the holder of %s", name,
                                     text_of(w, holder == NO_NODE ? exposed : holder));
        w->out->advice = arena_printf(w->arena, "Use the full name %s.",
                                      text_of(w, entry_candidate(w->study, sample, sample->answered)));
    } else if (sample->meant == NO_NODE) {
        w->out->title = arena_printf(w->arena, "%s is answered, though a rule expects no answer", name);
        w->out->advice = arena_printf(w->arena, "Find who publishes %s. If that is not you, answer it at the resolver.",
                                      text_of(w, entry_candidate(w->study, sample, sample->answered)));
    } else {
        w->out->title =
            arena_printf(w->arena,
                         sample->before == INDEX_NONE ? "%s resolves outside the site before it is tried inside"
                                                      : "%s now resolves outside the site",
                         name);
        w->out->advice = full_name_advice(w);
    }
}

static void describe_wildcard(const struct wording *w)
{
    uint64_t names = w->gathered->names;

    w->out->title = arena_printf(w->arena, "a wildcard under %s answers for %" PRIu64 " name%s meant for elsewhere",
                                 w->out->name, names, names == 1 ? "" : "s");
    w->out->advice = arena_printf(w->arena, "Take %s out of the search list, or remove its wildcard.", w->out->name);
}

static const char *namespace_word(const struct wording *w)
{
    return study_has(w->study, w->gathered->subject, NODE_SUFFIX) ? "search suffix" : "local zone";
}

static void describe_third_party(const struct wording *w)
{
    uint32_t subject = w->gathered->subject, domain_id = study_domain(w->study, subject);
    const struct node *domain = study_node(w->study, domain_id);
    const char *name = w->out->name, *domain_name = text_of(w, domain_id);
    bool vacant = !(domain->flags & NODE_EXISTS) && domain->evidence != EVIDENCE_NONE;

    grade(w, w->gathered->leaves ? CLASS_PASSIVE : CLASS_POTENTIAL, SEVERITY_HIGH);
    if (study_has(w->study, subject, NODE_ASSUMED)) {
        w->out->severity = SEVERITY_INFO;
        w->out->title = arena_printf(w->arena, "is the %s %s yours?", namespace_word(w), name);
        w->out->advice =
            arena_printf(w->arena, "%sIf you hold %s, say so with --owned. If not, a stranger can answer for it.",
                         vacant ? "The traffic suggests that nobody has registered it. " : "", domain_name);
        w->out->verify = arena_printf(w->arena, "--owned %s", domain_name);
    } else if (study_has(w->study, subject, NODE_PUBLIC_SUFFIX)) {
        w->out->title = arena_printf(w->arena, "anyone can register names under the %s %s", namespace_word(w), name);
        w->out->advice = "Move its names under a domain that you own, and take it out of the search list.";
    } else if (vacant) {
        w->out->title = arena_printf(w->arena, "the %s %s is free for anyone to register", namespace_word(w), name);
        w->out->advice =
            arena_printf(w->arena, "Register %s, or move its names under a domain that you own.", domain_name);
    } else {
        w->out->title = arena_printf(w->arena, "the %s %s is not yours%s", namespace_word(w), name,
                                     w->gathered->answered ? ", and its holder answers" : "");
        w->out->advice =
            arena_printf(w->arena, "Whoever holds %s can answer for it%s. Move its names under a domain that you own.",
                         domain_name, w->gathered->leaves ? "" : " when a client is away");
        w->out->verify = domain->evidence == EVIDENCE_NONE ? PROBE_COMMAND : NULL;
    }
}

static void describe_undelegated(const struct wording *w)
{
    uint32_t subject = w->gathered->subject, tld = tree_ancestor(&w->study->tree, subject, 1);
    const char *name = w->out->name;

    if (*name == '_' && subject == tld) {
        grade(w, CLASS_PASSIVE, SEVERITY_LOW);
        w->out->title = arena_printf(w->arena, "service names ending in .%s leave the site without a domain", name);
        w->out->advice = "Give the program that asks for them its domain.";
    } else if (!study_has(w->study, subject, NODE_SUFFIX | NODE_ZONE)) {
        grade(w, CLASS_PASSIVE, SEVERITY_LOW);
        w->out->title =
            arena_printf(w->arena, "names ending in .%s leave the site, and that TLD could be delegated", name);
        w->out->advice = "Use full names, or have the resolver answer that TLD itself.";
    } else {
        grade(w, w->gathered->leaves ? CLASS_PASSIVE : CLASS_POTENTIAL, SEVERITY_MEDIUM);
        w->out->title = arena_printf(w->arena,
                                     subject == tld ? "the %s %s is a TLD that could be delegated"
                                                    : "the %s %s is under a TLD that could be delegated",
                                     namespace_word(w), name);
        w->out->advice =
            w->gathered->leaves
                ? arena_printf(w->arena, "Take %s out of the search list. Until then, have the resolver answer for it.",
                               name)
                : "Move its names under a domain that you own, or under .internal.";
    }
    w->out->verify = study_node(w->study, tld)->evidence == EVIDENCE_TLD_LIST ? PROBE_COMMAND : NULL;
}

static void describe_dotless(const struct wording *w)
{
    bool folded = w->sample->shape->marks & SHAPE_FOLDED;

    grade(w, CLASS_PASSIVE, w->gathered->lookups.count > 1 ? SEVERITY_LOW : SEVERITY_INFO);
    w->out->title = folded ? "more bare labels leave the site than can be listed"
                           : arena_printf(w->arena, "the bare label %s leaves the site", w->out->name);
    w->out->advice = "Correct or remove the name where it is used, or add it to a local zone.";
}

static void describe_local_leak(const struct wording *w)
{

    w->out->title =
        arena_printf(w->arena, "names in %s are sent to %s", w->out->name, address_text(&w->gathered->server).text);
    w->out->advice = arena_printf(
        w->arena, "%s went there. Check that every resolver and client sends this zone only to its own servers.",
        text_of(w, w->gathered->example));
}

static void describe_rewrite(const struct wording *w)
{

    w->out->title = arena_printf(w->arena, "the resolver %s gives addresses for names that do not exist", w->out->name);
    w->out->advice =
        "A made-up answer ends a search early. Turn the redirection off there, or at the resolver that it forwards to.";
}

static void describe_rule(const struct wording *w)
{
    const char *example = text_of(w, w->gathered->example), *name = w->out->name;

    if (w->gathered->kind == FINDING_RULE_TAIL_MATCH) {
        w->out->title = arena_printf(w->arena, "the rule %s takes %s through its open end", name, example);
        w->out->advice = "End the rule with a dot, if it should match only to the end of a name.";
    } else {
        w->out->title = arena_printf(w->arena, "the rules %s and %s match %s equally well", name,
                                     site_rule(w->study->site, w->gathered->rival)->pattern, example);
        w->out->advice = "Their settings differ. Add a more specific rule for these names.";
    }
}

static const char *name_of_subject(const struct wording *w)
{
    switch (finding_rule(w->gathered->kind)->subject) {
    case SUBJECT_SERVER:
        return arena_strdup(w->arena, address_text(&w->study->servers.at[w->gathered->subject].address).text);
    case SUBJECT_RULE:
        return arena_strdup(w->arena, site_rule(w->study->site, w->gathered->subject)->pattern);
    default:
        return text_of(w, w->gathered->subject);
    }
}

/* A question about ownership accuses nobody, and the wording of a rule gets no credentials. */
static void raise_for_credentials(const struct wording *w)
{
    struct report_finding *out = w->out;
    bool question = out->kind == FINDING_THIRD_PARTY_SUFFIX && out->severity == SEVERITY_INFO;

    if (!w->gathered->credential || question || !finding_rule(out->kind)->raised_by_credentials)
        return;
    out->severity = MIN_OF(out->severity + 1, SEVERITY_CRITICAL);
    out->advice = arena_printf(w->arena, "%s Whoever answers %s is handed credentials.", out->advice,
                               text_of(w, w->gathered->credential));
}

void wording_describe(const struct study *study, const struct gathered *gathered, struct report_finding *out,
                      struct arena *arena)
{
    static void (*const describe[])(const struct wording *) = {
        [FINDING_CONTROLLED_INTERRUPTION] = describe_interruption,
        [FINDING_ACTIVE_COLLISION] = describe_collision,
        [FINDING_WILDCARD_CAPTURE] = describe_wildcard,
        [FINDING_THIRD_PARTY_SUFFIX] = describe_third_party,
        [FINDING_UNDELEGATED_TLD] = describe_undelegated,
        [FINDING_DOTLESS_LEAK] = describe_dotless,
        [FINDING_LOCAL_LEAK] = describe_local_leak,
        [FINDING_NXDOMAIN_REWRITE] = describe_rewrite,
        [FINDING_RULE_TAIL_MATCH] = describe_rule,
        [FINDING_RULE_AMBIGUOUS] = describe_rule,
    };
    struct wording wording = {study, gathered, gathered->samples[0], out, arena};

    out->name = name_of_subject(&wording);
    grade(&wording, finding_rule(gathered->kind)->class, finding_rule(gathered->kind)->severity);
    describe[gathered->kind](&wording);
    raise_for_credentials(&wording);
}

void wording_describe_alg(const struct facts *facts, const struct alg_fact *row, struct report_finding *out,
                          struct arena *arena)
{
    const char *fault = facts_text(facts, row->fault),
               *name = arena_strdup(arena, name_text(facts_name(facts, row->name)).text);
    const char *inside = facts_text(facts, row->inside), *outside = facts_text(facts, row->outside);

    *out = (struct report_finding){
        .kind = *fault ? FINDING_ALG_FAULT : FINDING_ALG_REWRITE,
        .class = CLASS_PASSIVE,
        .severity = *fault ? SEVERITY_MEDIUM : SEVERITY_INFO,
        .name = name,
        .names = 1,
        .title = *fault ? arena_printf(arena, "a NAT device mistranslates %s: %s", name, fault)
                        : arena_printf(arena, "a NAT device rewrites the answer for %s", name),
        .advice = arena_printf(arena, "Inside: %s. Outside: %s. %s", *inside ? inside : "nothing",
                               *outside ? outside : "nothing",
                               *fault ? "Correct the device's DNS translation, or turn it off."
                                      : "If that is intended, describe the binding with --map."),
    };
}
