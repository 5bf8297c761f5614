#include "reports/explanation.h"

#include <inttypes.h>

#include "reports/phrases.h"
#include "reports/sentences.h"
#include "reports/tables.h"
#include "reports/text/parts.h"

enum { MOST_CHAINS = 8 };

static const char *role_of(const struct explained_chain *chain, size_t i)
{
    if (chain->meant.at[i].suspect)
        return "a suspect: it should get no answer";
    return i + 1 == chain->meant.count ? "the one meant" : "no suspect";
}

static void write_false_positive(FILE *out, const struct explained_candidate *candidate)
{
    double value = candidate->false_positive;
    const struct candidate_state *state = &candidate->state;

    fprintf(out, "       false positive  %.4g", value);
    if (state->owned) {
        fputs(": it is owned\n", out);
    } else if (state->public_state == STATE_DATA) {
        fputs(state->local ? " = 1-h: it has public data, and is local\n" : ": it has public data\n", out);
    } else if (!candidate->ancestors.count) {
        fputs(": not even its TLD exists publicly\n", out);
    } else {
        fprintf(out, " = %.4g", state->other_ancestors);
        if (state->local_ancestors > 0)
            fprintf(out, " + (1-h) * %.4g", state->local_ancestors);
        for (size_t i = 0; i < candidate->ancestors.count; i++)
            fprintf(out, "%s%s", i ? ", " : ", from 1/2^i for each ancestor that exists: ", candidate->ancestors.at[i]);
        fputc('\n', out);
    }
}

static void write_candidate(FILE *out, const struct explained_chain *chain, size_t i)
{
    const struct explained_candidate *candidate = &chain->meant.at[i];
    const struct candidate_state *state = &candidate->state;

    fprintf(out, "  %2zu.  %s, %s\n", i + 1, candidate->name, role_of(chain, i));
    fprintf(out, "       place           %s, %s\n", state->local ? "local" : "not local",
            candidate->assumed ? "assumed to be owned"
            : state->owned     ? "owned"
                               : "not owned");
    fprintf(out, "       public state    %s (%s)\n", state_word(state->public_state),
            evidence_words(candidate->evidence));
    if (state->local || state->private_state != state->public_state)
        fprintf(out, "       private state   %s\n", state_word(state->private_state));
    if (candidate->suspect)
        write_false_positive(out, candidate);
    if (i + 1 == chain->meant.count && chain->score.leakage > 0)
        fprintf(out, "       leakage         %.4g = 1-h: it is local, and not owned\n", chain->score.leakage);
}

static void write_arithmetic(FILE *out, const struct explained_chain *chain)
{
    const struct score *score = &chain->score;
    bool any = false;

    fprintf(out, "\n  locality h   %.4g\n", chain->locality);
    fprintf(out, "  away         %.4g: %s\n", score->away,
            score->away > 0 ? "1-h, since a candidate is local" : "no candidate is local, or clients never leave");
    fprintf(out, "  wrong        %.4g = h * [a suspect has private data] + (1-h) * [a suspect has public data]\n",
            score->wrong);
    fprintf(out, "  probability  %.4g = max(away, wrong)\n", score->probability);
    fprintf(out, "  exposure     %.4g = 1 - ", score->exposure);
    for (size_t i = 0; i < chain->meant.count; i++) {
        double risk = MAX_OF(chain->meant.at[i].false_positive, i + 1 == chain->meant.count ? score->leakage : 0);

        if (chain->meant.at[i].suspect || risk > 0)
            fprintf(out, "%s(1 - %.4g)", any ? " * " : "", risk);
        any |= chain->meant.at[i].suspect || risk > 0;
    }
    fputs(any ? "\n" : "1: there is no suspect and no leakage\n", out);
}

static void write_chain(FILE *out, const struct explained_chain *chain)
{
    struct arena arena = {0};

    if (chain->seen.steps.count) {
        fprintf(out, "\n%s from %s", phrase_count(chain->seen.lookups, "lookup").text,
                phrase_count(chain->clients, "client").text);
        if (chain->sample_clients.count)
            fprintf(out, ": %s",
                    sentence_list(&arena, chain->sample_clients.at, chain->sample_clients.count, chain->clients));
        fprintf(out, "\n  %s\n", sentence_chain(&arena, &chain->seen));
    }
    if (chain->verdict)
        fprintf(out, "  This is %s.\n", chain->verdict);
    fputc('\n', out);
    for (size_t i = 0; i < chain->meant.count; i++)
        write_candidate(out, chain, i);
    write_arithmetic(out, chain);
    arena_free(&arena);
}

static bool is_unverified(const struct explanation *explanation)
{
    for (size_t i = 0; i < explanation->chains.count; i++)
        if (explanation->chains.at[i].score.unverified)
            return true;
    return false;
}

static const struct explained_candidate *worst_suspect(const struct explained_chain *chain)
{
    const struct explained_candidate *worst = NULL;

    VECTOR_EACH (candidate, &chain->meant)
        if (candidate->suspect && !candidate->state.owned &&
            (!worst || candidate->false_positive > worst->false_positive))
            worst = candidate;
    return worst;
}

static const char *meant_words(struct arena *arena, const struct explained_chain *chain)
{
    const struct explained_candidate *last = &chain->meant.at[chain->meant.count - 1];

    return last->suspect ? "no answer was meant" : arena_printf(arena, "%s was meant", last->name);
}

/* What befalls the lookups of one chain, after their name; and how bad that is, from 0. */
static const char *fate_of(struct arena *arena, const struct explained_chain *chain, unsigned *rank)
{
    const struct explained_candidate *suspect = worst_suspect(chain);

    *rank = 5;
    VECTOR_EACH (step, &chain->seen.steps)
        if (step->wrong)
            return arena_printf(arena, "got a wrong answer: its search ended at %s, where %s", step->candidate,
                                meant_words(arena, chain));
    *rank = chain->stopped ? 4 : 0;
    if (chain->verdict)
        return chain->stopped ? "was ended by a failing suffix before it reached its answer"
                              : arena_printf(arena, "is %s", chain->verdict);
    *rank = 3;
    VECTOR_EACH (candidate, &chain->meant)
        if (candidate->suspect &&
            (candidate->state.public_state == STATE_DATA || candidate->state.private_state == STATE_DATA))
            return arena_printf(arena, "would get a wrong answer from %s%s", candidate->name,
                                candidate->state.private_state == STATE_DATA ? "" : " when the client is away");
    *rank = 2;
    if (suspect && !suspect->state.local)
        return arena_printf(arena,
                            "is asked outside the site as %s, and whoever comes to hold that name can answer for it",
                            suspect->name);
    if (suspect || chain->score.leakage > 0)
        return arena_printf(
            arena, "is safe at the site, but %s is not yours, so a stranger can answer for it when the client is away",
            suspect ? suspect->name : chain->meant.at[chain->meant.count - 1].name);
    *rank = 1;
    return chain->score.away > 0 ? "depends on the site's own zones, so it may fail when the client is away, but no "
                                   "stranger can answer for it"
                                 : "is asked only as it is meant, and no stranger can answer for it";
}

static const char *conclusion_of(struct arena *arena, const struct explanation *explanation)
{
    const struct report_finding *finding = explanation->findings.at;
    const char *fate = NULL;
    uint64_t lookups = 0;
    unsigned worst = 0, rank;

    if (explanation->of_finding)
        return arena_printf(arena, "In short, %s%s.", finding->title, finding->ended ? ", but that has ended" : "");
    VECTOR_EACH (chain, &explanation->chains) {
        const char *its = fate_of(arena, chain, &rank);

        if (!fate || rank > worst) {
            fate = its;
            worst = rank;
            lookups = 0;
        }
        lookups += rank == worst ? chain->seen.lookups : 0;
    }
    if (lookups < explanation->lookups)
        fate = arena_printf(arena, "%s (%s of its %s)", fate, phrase_number(lookups).text,
                            phrase_count(explanation->lookups, "lookup").text);
    return arena_printf(arena, "In short, %s %s%s.", explanation->name, fate,
                        explanation->findings.count && finding->ended ? "; that has ended" : "");
}

static void write_working(FILE *out, const struct explanation *explanation)
{
    size_t shown = MIN_OF(explanation->chains.count, MOST_CHAINS);

    fprintf(out, "%s: probability %.4g, risk %.4g\n", explanation->name, explanation->probability, explanation->risk);
    for (size_t i = 0; i < shown; i++)
        write_chain(out, &explanation->chains.at[i]);
    if (shown < explanation->chains.count)
        fprintf(out, "\nAnd %s; --format json has them all.\n",
                phrase_count(explanation->chains.count - shown, "rarer chain").text);
    fprintf(out, "\nimportance  %.4g", explanation->importance);
    if (explanation->importance_by_rule)
        fputs(", set by a rule\n", out);
    else if (explanation->lookups)
        fprintf(out, " = ln(1 + %" PRIu64 " lookups) / ln(1 + %" PRIu64 " of the busiest name)\n", explanation->lookups,
                explanation->busiest);
    else
        fputs(", for want of traffic (--db)\n", out);
    fprintf(out, "risk        %.4g = importance * exposure%s\n", explanation->risk,
            explanation->chains.count > 1 ? ", the mean over these lookups" : "");
}

static void write_findings(struct page *page, const struct explanation *explanation)
{
    size_t shown = MIN_OF(explanation->findings.count, MOST_CHAINS);

    for (size_t i = 0; i < shown; i++)
        text_finding(page, &explanation->findings.at[i]);
    text_rest(page, PAGE_MARGIN, shown, explanation->findings.count);
    page_end_line(page);
}

static void write_paragraph(struct page *page, const char *text)
{
    page_gap(page);
    page_words(page, STYLE_PLAIN, "%s", text);
    page_end_line(page);
}

void explanation_write_text(FILE *out, const struct explanation *explanation, const struct document *shown)
{
    struct page page = page_open(out, &(struct document){.zone = shown->zone, .top = MOST_CHAINS});

    if (explanation->of_finding)
        write_findings(&page, explanation);
    if (explanation->of_finding && explanation->chains.count)
        fputs("\nFor example, ", out);
    if (explanation->chains.count)
        write_working(out, explanation);
    page.begun = true;
    if (!explanation->of_finding)
        write_findings(&page, explanation);
    if (is_unverified(explanation))
        write_paragraph(&page,
                        sentence_with_source(
                            &page.arena,
                            "Unverified: a state with no evidence counts as absent, or ownership was assumed. Settle "
                            "it with --owned, --public-zone, or namesake probe public --db FILE --server OUTSIDE.",
                            shown->source));
    if (explanation->sampled)
        write_paragraph(&page, "For speed, the traffic of other names was only sampled; the report reads it all.");
    write_paragraph(&page, conclusion_of(&page.arena, explanation));
    page_close(&page);
}

static json_t *describe_candidate(const struct explained_chain *chain, size_t i)
{
    const struct explained_candidate *candidate = &chain->meant.at[i];
    const struct candidate_state *state = &candidate->state;

    return OBJECT("name", tables_text(candidate->name), "suspect", json_boolean(candidate->suspect), "local",
                  json_boolean(state->local), "owned", json_boolean(state->owned), "public",
                  tables_text(state_word(state->public_state)), "private",
                  tables_text(state_word(state->private_state)), "evidence",
                  tables_text(evidence_words(candidate->evidence)), "false_positive",
                  json_real(candidate->false_positive));
}

static json_t *describe_chain(const struct explained_chain *chain)
{
    json_t *seen = memory_check(json_array()), *candidates = memory_check(json_array()),
           *clients = memory_check(json_array());

    for (size_t i = 0; i < chain->seen.steps.count; i++)
        json_array_append_new(seen, tables_text(chain->seen.steps.at[i].candidate));
    for (size_t i = 0; i < chain->meant.count; i++)
        json_array_append_new(candidates, describe_candidate(chain, i));
    for (size_t i = 0; i < chain->sample_clients.count; i++)
        json_array_append_new(clients, tables_text(chain->sample_clients.at[i]));
    return OBJECT("seen", seen, "lookups", json_integer((json_int_t)chain->seen.lookups), "clients",
                  json_integer((json_int_t)chain->clients), "sample_clients", clients, "note",
                  tables_text(chain->verdict), "candidates", candidates, "locality", json_real(chain->locality),
                  "leakage", json_real(chain->score.leakage), "probability", json_real(chain->score.probability),
                  "exposure", json_real(chain->score.exposure));
}

void explanation_write_json(FILE *out, const struct explanation *explanation, const struct document *shown)
{
    const struct explained_chain *busiest = explanation->chains.at;
    json_t *chain = memory_check(json_array()), *chains = memory_check(json_array()),
           *findings = memory_check(json_array());
    struct arena arena = {0};

    (void)shown;
    VECTOR_EACH (finding, &explanation->findings)
        json_array_append_new(findings, tables_finding(finding));
    for (size_t i = 0; explanation->chains.count && i < busiest->meant.count; i++)
        json_array_append_new(chain, tables_text(busiest->meant.at[i].name));
    for (size_t i = 0; i < explanation->chains.count; i++)
        json_array_append_new(chains, describe_chain(&explanation->chains.at[i]));

    json_t *object =
        OBJECT("name", tables_text(explanation->name), "chain", chain, "probability",
               json_real(explanation->probability), "risk", json_real(explanation->risk), "importance",
               json_real(explanation->importance), "unverified", json_boolean(is_unverified(explanation)), "lookups",
               json_integer((json_int_t)explanation->lookups), "chains", chains, "findings", findings, "sampled",
               json_boolean(explanation->sampled), "conclusion", tables_text(conclusion_of(&arena, explanation)));
    json_dumpf(object, out, JSON_COMPACT | JSON_REAL_PRECISION(9));
    fputc('\n', out);
    json_decref(object);
    arena_free(&arena);
}
