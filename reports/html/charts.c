#include "reports/html/charts.h"

#include <math.h>

#include "reports/phrases.h"

enum { MAX_COLUMNS = 120, GRID = 41, MAX_LABEL = 48, MAX_LABELS = 5 };

enum series { SERIES_LOOKUPS, SERIES_LEAKING, SERIES_WRONG, SERIES_COUNT };

static const char *const classes[SERIES_COUNT] = {"lookups", "leaking", "wrong"};

struct column {
    int64_t start;
    uint64_t counts[SERIES_COUNT];
    bool unobserved;
};

struct columns {
    struct column at[MAX_COLUMNS];
    size_t count;
    int64_t span;
};

struct cell {
    const struct report_name *first; /* the riskiest */
    uint64_t names;
};

static json_t *percent(double part, double whole)
{
    return json_real(round(10000 * share_of(part, whole)) / 100);
}

static json_t *count_of(uint64_t count)
{
    return json_integer((json_int_t)count);
}

static void merge_slots(struct columns *out, const struct report *report)
{
    size_t merged = (report->timeline.count + MAX_COLUMNS - 1) / MAX_COLUMNS;

    *out = (struct columns){.span = report->slot_span * (int64_t)merged};
    for (size_t i = 0; i < report->timeline.count; i++) {
        const struct report_slot *slot = &report->timeline.at[i];
        struct column *column = &out->at[i / merged];

        if (i % merged == 0)
            out->at[out->count++] = (struct column){.start = slot->start, .unobserved = true};
        column->counts[SERIES_LOOKUPS] += slot->lookups;
        column->counts[SERIES_LEAKING] += slot->leaking;
        column->counts[SERIES_WRONG] += slot->wrong;
        column->unobserved &= !slot->observed && !slot->lookups;
    }
}

static json_t *moment_label(struct time_zone zone, const struct columns *columns, int64_t time)
{
    const char *format = columns->span < MINUTE ? "%T" : columns->span < DAY ? "%b %e, %R" : "%F";

    return tables_text(calendar_text(zone, time, format).text);
}

static json_t *describe_series(const struct columns *columns, enum series series, struct time_zone zone)
{
    static const char *const titles[] = {"Lookups", "Leaking lookups", "Wrong answers"};
    json_t *bars = json_array();
    uint64_t peak = 0;

    for (size_t i = 0; i < columns->count; i++)
        peak = MAX_OF(peak, columns->at[i].counts[series]);
    for (size_t i = 0; i < columns->count; i++) {
        const struct column *column = &columns->at[i];
        /* One in a million must still show. */
        double height = column->unobserved ? 1 : MAX_OF(share_of((double)column->counts[series], (double)peak), 0.03);

        if (column->counts[series] || column->unobserved)
            json_array_append_new(
                bars, OBJECT("x", percent((double)i + 0.08, (double)columns->count), "y", percent(1 - height, 1),
                             "height", percent(height, 1), "count", count_of(column->counts[series]), "gap",
                             json_boolean(column->unobserved), "label", moment_label(zone, columns, column->start)));
    }
    return OBJECT("title", tables_text(titles[series]), "class", tables_text(classes[series]), "peak", count_of(peak),
                  "bars", bars);
}

json_t *charts_timeline(const struct document *document)
{
    struct columns columns;
    bool gaps = false;

    if (!document->report->timeline.count)
        return json_null();
    merge_slots(&columns, document->report);
    for (size_t i = 0; i < columns.count; i++)
        gaps |= columns.at[i].unobserved;

    json_t *series = json_array();
    int64_t start = columns.at[0].start, length = columns.span * (int64_t)columns.count;
    for (enum series each = 0; each < SERIES_COUNT; each++)
        json_array_append_new(series, describe_series(&columns, each, document->zone));
    return OBJECT("series", series, "width", percent(0.84, (double)columns.count), "span",
                  json_real(clock_seconds(columns.span)), "gaps", json_boolean(gaps), "start",
                  moment_label(document->zone, &columns, start), "middle",
                  moment_label(document->zone, &columns, start + length / 2), "end",
                  moment_label(document->zone, &columns, start + length));
}

static size_t grid_line(double score)
{
    return score > 0 ? (size_t)lround(MIN_OF(score, 1) * (GRID - 1)) : 0;
}

static enum series series_of(const struct report_name *name)
{
    return name->wrong ? SERIES_WRONG : name->leaking ? SERIES_LEAKING : SERIES_LOOKUPS;
}

static json_t *describe_dot(const struct cell *cell)
{
    const struct report_name *name = cell->first;
    char label[MAX_LABEL + sizeof "..."];

    snprintf(label, sizeof label, "%.*s%s", MAX_LABEL, name->name, strlen(name->name) > MAX_LABEL ? "..." : "");
    return OBJECT("x", percent(name->importance, 1), "y", percent(1 - name->risk, 1), "radius",
                  json_real(round(40 + 30 * log10((double)cell->names)) / 10), "class",
                  tables_text(classes[series_of(name)]), "name", tables_text(label), "others",
                  count_of(cell->names - 1), "risk", json_real(name->risk), "importance", json_real(name->importance),
                  "leftward", json_boolean(name->importance > 0.5));
}

static struct cell *cell_of(struct cell *cells, const struct report_name *name)
{
    return &cells[((size_t)series_of(name) * GRID + grid_line(name->risk)) * GRID + grid_line(name->importance)];
}

/* The riskiest dots get their names beside them, as far as each has a line to itself. */
static json_t *describe_labels(const struct report *report, struct cell *cells)
{
    const double line = 0.07;
    json_t *labels = json_array();
    double ceiling = 1;

    VECTOR_EACH (name, &report->names) {
        if (name->risk < line || json_array_size(labels) == MAX_LABELS)
            break;
        if (name->risk <= ceiling && cell_of(cells, name)->first == name) {
            json_array_append_new(labels, describe_dot(cell_of(cells, name)));
            ceiling = name->risk - line;
        }
    }
    return labels;
}

json_t *charts_names(const struct report *report)
{
    const size_t count = (size_t)SERIES_COUNT * GRID * GRID;
    struct cell *cells = memory_alloc(count, sizeof *cells);
    json_t *dots = json_array();

    VECTOR_EACH (name, &report->names) {
        struct cell *cell = cell_of(cells, name);

        if (!cell->names++)
            cell->first = name;
    }
    for (size_t i = 0; i < count; i++)
        if (cells[i].names)
            json_array_append_new(dots, describe_dot(&cells[i]));

    json_t *plot = OBJECT("dots", dots, "labels", describe_labels(report, cells));
    free(cells);
    return plot;
}

static json_t *describe_gain(double part, double whole, const char *what)
{
    return OBJECT("share", json_real(MIN_OF(share_of(part, whole), 1)), "what", tables_text(what));
}

json_t *charts_gain(const struct report_totals *totals, const struct report_fix *fix)
{
    if (fix->wrong_ended)
        return describe_gain((double)fix->wrong_ended, (double)totals->wrong_lookups, "wrong answers");
    if (fix->risk_removed > 0)
        return describe_gain(fix->risk_removed, 1, "the risk");
    if (fix->leaks_ended)
        return describe_gain((double)fix->leaks_ended, (double)totals->leaking_lookups, "leaks");
    return describe_gain((double)MAX_OF(fix->queries_saved, 0), (double)totals->queries, "queries");
}

json_t *charts_bars(const struct report_count *counts, size_t count, size_t shown)
{
    json_t *bars = json_array();
    uint64_t peak = 0;

    for (size_t i = 0; i < count; i++)
        peak = MAX_OF(peak, counts[i].count);
    for (size_t i = 0; i < MIN_OF(shown, count); i++)
        json_array_append_new(bars, OBJECT("label", tables_text(counts[i].label), "count", count_of(counts[i].count),
                                           "width", percent((double)counts[i].count, (double)peak)));
    return bars;
}
