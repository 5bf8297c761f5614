#include "reports/document.h"

bool document_has_since(const struct document *document)
{
    return document->window.since > 0;
}

bool document_has_until(const struct document *document)
{
    return document->window.until > 0 && document->window.until < INT64_MAX;
}

size_t document_cut(const struct document *document, size_t count, size_t usual)
{
    return MIN_OF(count, document->top == TOP_DEFAULT ? usual : document->top);
}

int64_t document_length(const struct document *document)
{
    int64_t until = document_has_until(document) ? MIN_OF(document->window.until, document->now) : document->now;

    if (document_has_since(document))
        return until - document->window.since;
    return document->report->last - document->report->first;
}

bool document_is_coarse(const struct document *document)
{
    const struct report *report = document->report;
    int64_t since = MAX_OF(document->window.since, report->first);
    int64_t until = document_has_until(document) ? MIN_OF(document->window.until, report->last) : report->last;

    return report->totals.lookups && (since - report->first) + (report->last - until) > (until - since) / 10;
}

double document_coverage(const struct document *document, const struct report_sensor *sensor)
{
    int64_t length = document_length(document);

    return length > sensor->observed ? (double)sensor->observed / (double)length : sensor->packets > 0;
}

bool document_is_odd_group(const struct document *document, const struct report_group *group)
{
    return group->clients * 10 <= document->report->groups.at[0].clients;
}
