#include "engine/ask.h"

#include <assert.h>

#include "analysis/assess.h"
#include "base/thread.h"
#include "reports/mutes.h"
#include "reports/notes.h"
#include "reports/trends.h"

/* The window before the one reported on. */
struct past {
    const struct site *site;
    struct window window;
    struct facts facts;
    struct past_report kept;
};

/* Leaves only what the comparison needs. */
static void *assess_past(void *argument)
{
    struct past *past = argument;
    struct report report = {0};

    assess_findings_with(&report, &past->facts, past->site, &(struct assess_options){.keep_rechecks = true});
    facts_free(&past->facts);
    past_report_take(&past->kept, &report, past->window);
    report_free(&report);
    return NULL;
}

static bool load_window(struct archive *archive, struct window window, struct facts *facts, struct error *error)
{
    bool ok = archive_load(archive, window, facts, error);

    facts_seal(facts);
    return ok;
}

/* The earlier window is judged while the later is loaded. The two are never judged together, for the memory's sake. */
static bool load_after_past(struct archive *archive, struct window window, struct past *past, struct facts *facts,
                            struct error *error)
{
    if (!load_window(archive, past->window, &past->facts, error)) {
        facts_free(&past->facts);
        return false;
    }

    pthread_t judge = thread_start(assess_past, past);
    bool ok = load_window(archive, window, facts, error);
    pthread_join(judge, NULL);
    return ok;
}

bool ask_assessment(struct archive *archive, const struct ask_options *options, struct report *report,
                    struct error *error)
{
    struct facts facts = {0};
    bool ok = load_window(archive, options->window, &facts, error);

    if (ok)
        assess(report, &facts, options->site);
    facts_free(&facts);
    return ok;
}

static bool assess_and_compare(struct archive *archive, const struct ask_options *options, struct report *report,
                               struct comparison *before, struct error *error)
{
    struct past past = {.site = options->site, .facts.tickless = true};
    struct facts facts = {0};

    if (!trends_window_before(&past.window, options->window, options->now))
        return ask_assessment(archive, options, report, error);

    bool ok = load_after_past(archive, options->window, &past, &facts, error);
    if (ok)
        assess_with(
            report, &facts, options->site,
            &(struct assess_options){.rechecks = past.kept.rechecks.at, .recheck_count = past.kept.rechecks.count});
    facts_free(&facts);
    if (ok)
        *before = trends_compare(report, &past.kept);
    past_report_free(&past.kept);
    return ok;
}

bool ask_report(struct archive *archive, const struct ask_options *options, struct report *report,
                struct document *document, struct error *error)
{
    assert(options->window.since < options->window.until);
    document->report = report;
    document->window = options->window;
    document->zone = options->zone;
    document->now = options->now;
    document->before = (struct comparison){0};
    if (!archive_extent(archive, &document->stored_first, &document->stored_last, error) ||
        !assess_and_compare(archive, options, report, &document->before, error))
        return false;
    if (document->before.made && document_is_coarse(document))
        trends_withdraw(report, &document->before);
    notes_on_window(report, document);
    mutes_apply(report, options->site, options->now);
    return true;
}

bool ask_explanation(struct archive *archive, const struct ask_options *options, struct name name,
                     struct explanation *out, bool *seen, struct error *error)
{
    struct facts facts = {0};
    bool ok = archive_load(archive, options->window, &facts, error);

    *seen = ok && explain_traffic(out, name, &facts, options->site);
    facts_free(&facts);
    return ok;
}
