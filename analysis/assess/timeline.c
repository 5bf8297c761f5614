/* Lookups, leaks and wrong answers over time. */
#include "analysis/assess/parts.h"
#include "analysis/counter.h"

enum { MOST_SLOTS = 96 };

static void make_slots(struct report *report)
{
    static const int64_t spans[] = {SECOND,   5 * SECOND, 15 * SECOND, MINUTE,  5 * MINUTE, 15 * MINUTE, HOUR,
                                    3 * HOUR, 6 * HOUR,   DAY,         7 * DAY, 30 * DAY,   365 * DAY,   3650 * DAY};
    size_t i = 0;

    /* Names are counted by the hour, so a longer window has no finer slots. */
    while (i + 1 < COUNT_OF(spans) && (report->last / spans[i] - report->first / spans[i] >= MOST_SLOTS ||
                                       (spans[i] < HOUR && report->last - report->first > 6 * HOUR)))
        i++;
    report->slot_span = spans[i];
    report->timeline.count = (size_t)(report->last / spans[i] - report->first / spans[i] + 1);
    report->timeline.at = arena_alloc(&report->arena, report->timeline.count, sizeof *report->timeline.at);
    for (size_t slot = 0; slot < report->timeline.count; slot++)
        report->timeline.at[slot].start = (report->first / spans[i] + (int64_t)slot) * spans[i];
}

enum slot_series { SERIES_LOOKUPS, SERIES_LEAKING, SERIES_WRONG, SERIES_OBSERVED };

static void add_to_slot(struct report_slot *slot, unsigned series, uint64_t count)
{
    slot->lookups += series >> SERIES_LOOKUPS & 1 ? count : 0;
    slot->leaking += series >> SERIES_LEAKING & 1 ? count : 0;
    slot->wrong += series >> SERIES_WRONG & 1 ? count : 0;
    slot->observed += series >> SERIES_OBSERVED & 1 ? (int64_t)count : 0;
}

/* Only a row's first and last times are known, so the rest of its count is laid evenly between them. */
static void spread(struct report *report, unsigned series, struct seen seen)
{
    struct report_slot *slots = report->timeline.at;
    int64_t first = MIN_OF(MAX_OF(seen.first, report->first), report->last),
            last = MIN_OF(MAX_OF(seen.last, first), report->last);
    size_t from = (size_t)((first - slots->start) / report->slot_span),
           to = (size_t)((last - slots->start) / report->slot_span);
    uint64_t placed = 0;

    for (size_t slot = from; slot < to && seen.count > 2; slot++) {
        double share = (double)(slots[slot + 1].start - first) / (double)(last - first + 1);
        uint64_t due = MIN_OF(1 + (uint64_t)(share * (double)(seen.count - 1)), seen.count - 1);

        add_to_slot(&slots[slot], series, due - placed);
        placed = due;
    }
    if (!placed && seen.count > 1)
        add_to_slot(&slots[from], series, placed = 1);
    add_to_slot(&slots[to], series, seen.count - placed);
}

void timeline_report(const struct study *study, struct report *report)
{
    const struct facts *facts = study->facts;
    uint32_t observed = interner_find(&facts->texts, COUNTER_OBSERVED, strlen(COUNTER_OBSERVED));
    uint8_t *series = memory_alloc(facts->chains.count, 1);
    bool ticked = facts->ticks.count && facts->ticks.count < FACTS_MAX_TICKS;

    make_slots(report);
    VECTOR_EACH (entry, &study->entries)
        if (!entry->earlier)
            series[entry->row - facts->chains.at] =
                (uint8_t)(1U << SERIES_LOOKUPS | (unsigned)entry->leaks << SERIES_LEAKING |
                          (unsigned)(entry->cause && !entry->unscored) << SERIES_WRONG);
    /* Within one bucket a tick says no more than its row, and merged sensors must give what a fleet's sums do. */
    if (ticked && report->first / BUCKET_SPAN != report->last / BUCKET_SPAN)
        VECTOR_EACH (tick, &facts->ticks)
            spread(report, series[tick->chain],
                   (struct seen){tick->lookups, tick->first * SECOND, tick->last * SECOND});
    else
        VECTOR_EACH (row, &facts->chains)
            spread(report, series[row - facts->chains.at], row->lookups);
    VECTOR_EACH (row, &facts->counters)
        if (row->counter == observed)
            spread(report, 1U << SERIES_OBSERVED, row->seen);
    free(series);
}
