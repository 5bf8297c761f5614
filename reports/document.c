#include "reports/document.h"

#include "reports/phrases.h"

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

double document_coverage(const struct document *document, const struct report_sensor *sensor)
{
    int64_t start = document_has_since(document) ? document->window.since : document->report->first;
    int64_t end = document_has_until(document) ? MIN_OF(document->window.until, document->now) : document->report->last;

    return MIN_OF(share_of((double)sensor->observed, (double)(end - start)), 1);
}

bool document_is_odd_group(const struct document *document, const struct report_group *group)
{
    return group->clients <= 2 && group->clients * 10 <= document->report->totals.clients;
}
