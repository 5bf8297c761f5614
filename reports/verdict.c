#include "reports/verdict.h"

#include "base/vector.h"
#include "reports/phrases.h"

size_t verdict_findings_from(const struct report *report, enum severity least)
{
    size_t count = 0;

    VECTOR_EACH (finding, &report->findings)
        count += finding->severity >= least && !finding->muted;
    return count;
}

enum verdict verdict_of(const struct report *report)
{
    if (!report->totals.lookups)
        return VERDICT_NO_DATA;
    if (report->totals.wrong_names)
        return VERDICT_WRONG;
    if (report->totals.leaking_names || verdict_findings_from(report, SEVERITY_LOW))
        return VERDICT_EXPOSED;
    return report->warnings.count ? VERDICT_INCOMPLETE : VERDICT_CLEAR;
}

const char *verdict_word(enum verdict verdict)
{
    static const char *const words[] = {"no-data", "wrong-answers", "exposed", "incomplete", "clear"};

    return words[verdict];
}

static const char *headline_wrong(struct arena *arena, const struct report_totals *totals)
{
    struct phrase wrong = phrase_count(totals->wrong_names, "name");

    if (!totals->leaking_names)
        return arena_printf(arena, "%s got a wrong answer.", wrong.text);
    return arena_printf(arena, "%s got a wrong answer; %s more %s.", wrong.text,
                        phrase_number(totals->leaking_names).text, totals->leaking_names == 1 ? "leaks" : "leak");
}

static const char *headline_exposed(struct arena *arena, const struct report *report)
{
    uint64_t leaking = report->totals.leaking_names, findings = verdict_findings_from(report, SEVERITY_LOW);

    if (leaking)
        return arena_printf(arena, "%s %s; no wrong answer was seen.", phrase_count(leaking, "name").text,
                            leaking == 1 ? "leaks" : "leak");
    return arena_printf(arena, "%s %s a look; no wrong answer was seen.", phrase_count(findings, "finding").text,
                        findings == 1 ? "needs" : "need");
}

const char *verdict_headline(struct arena *arena, const struct report *report)
{
    switch (verdict_of(report)) {
    case VERDICT_NO_DATA:
        return "No verdict: there are no lookups to judge.";
    case VERDICT_WRONG:
        return headline_wrong(arena, &report->totals);
    case VERDICT_EXPOSED:
        return headline_exposed(arena, report);
    case VERDICT_INCOMPLETE:
        return "No verdict: nothing was found, but the data is in doubt.";
    default:
        return "No name got a wrong answer, and none leaks.";
    }
}

static const char *window_words(struct arena *arena, const struct document *document)
{
    const struct window *window = &document->window;

    if (document_has_since(document) && document_has_until(document))
        return arena_printf(arena, "in the window %s",
                            phrase_period(document->zone, window->since, window->until).text);
    if (document_has_since(document))
        return arena_printf(arena, "since %s", phrase_time(document->zone, window->since).text);
    if (document_has_until(document))
        return arena_printf(arena, "before %s", phrase_time(document->zone, window->until).text);
    return NULL;
}

static const char *scope_of_nothing(struct arena *arena, const struct document *document)
{
    const char *window = window_words(arena, document);

    if (!window || !document->stored_last)
        return "Nothing has been recorded yet.";
    return arena_printf(arena, "Nothing was recorded %s. The stored data covers %s.", window,
                        phrase_period(document->zone, document->stored_first, document->stored_last).text);
}

const char *verdict_scope(struct arena *arena, const struct document *document)
{
    const struct report *report = document->report;
    struct phrase period = phrase_period(document->zone, report->first, report->last);

    if (report->totals.lookups)
        return arena_printf(arena, "%s from %s, %s.", phrase_count(report->totals.lookups, "lookup").text,
                            phrase_count(report->totals.clients, "client").text, period.text);
    if (report->totals.packets)
        return arena_printf(arena, "%s held no client's lookup, %s.",
                            phrase_count(report->totals.packets, "packet").text, period.text);
    return scope_of_nothing(arena, document);
}
