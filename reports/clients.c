#include "reports/clients.h"

#include "reports/data/rows.h"
#include "reports/phrases.h"
#include "reports/sentences.h"
#include "reports/text/parts.h"
#include "reports/verdict.h"

enum { USUAL_LISTED = 50, USUAL_TOLD = 5, USUAL_FINDINGS = 10, FIGURE = 9 };

static const char *who_of(struct arena *arena, const struct report_client *client)
{
    const char *address = client->site ? arena_printf(arena, "%s@%s", client->address, client->site) : client->address;

    return sentence_who(arena, &(struct report_who){address, client->host, client->group, client->number});
}

static const char *kind_of(const struct report_client *client)
{
    return client->profiles.count ? client->profiles.at->kind : NULL;
}

/* The findings are ranked. */
static const char *worst_of(const struct report_client *client)
{
    VECTOR_EACH (finding, &client->findings)
        if (!(*finding)->ended && !(*finding)->muted)
            return severity_word((*finding)->severity);
    return NULL;
}

static void write_row(struct page *page, enum style style, const char *const cells[static 5])
{
    page_line(page, 0);
    for (size_t i = 0; i < 4; i++)
        page_cell(page, style, FIGURE, cells[i] ? cells[i] : "-");
    page_tab(page, page->column + 2);
    page_words(page, style, "%s", cells[4]);
}

static void write_table(struct page *page)
{
    const struct report *report = page->document->report;
    size_t shown = document_cut(page->document, report->clients.count, USUAL_LISTED);

    if (shown) {
        page_gap(page);
        write_row(page, STYLE_FAINT, (const char *const[]){"lookups", "findings", "worst", "kind", "client"});
    }
    for (const struct report_client *it = report->clients.at; it < report->clients.at + shown; it++)
        write_row(page, STYLE_PLAIN,
                  (const char *const[]){phrase_number(it->lookups).text, phrase_number(it->findings.count).text,
                                        worst_of(it), kind_of(it), who_of(&page->arena, it)});
    text_rest(page, page->indent, shown, report->clients.count);
}

static void write_asked(struct page *page, const char *label, const struct report_asked *names, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        page_label(page, STYLE_FAINT, i ? "" : label);
        page_cell(page, STYLE_PLAIN, FIGURE - 2, phrase_number(names[i].lookups).text);
        page_tab(page, page->column + 2);
        page_words(page, STYLE_PLAIN, "%s", names[i].name);
        if (names[i].trouble)
            page_phrase(page, STYLE_FAINT, "(%s)", names[i].trouble);
    }
}

static void write_lists(struct page *page, const struct report_client *client)
{
    if (!client->profiles.count) {
        page_label(page, STYLE_FAINT, "search");
        page_words(page, STYLE_PLAIN, "no list was seen");
    }
    VECTOR_EACH (profile, &client->profiles) {
        const char *behavior = sentence_behavior(&page->arena, profile);

        page_label(page, STYLE_FAINT, "search");
        VECTOR_EACH (suffix, &profile->search)
            page_words(page, STYLE_PLAIN, "%s", *suffix);
        if (*behavior)
            page_phrase(page, STYLE_FAINT, "(%s)", behavior);
    }
}

static void write_client(struct page *page, const struct report_client *client)
{
    size_t shown = document_cut(page->document, client->findings.count, USUAL_FINDINGS);

    page_gap(page);
    page_words(page, STYLE_BOLD, "%s:", who_of(&page->arena, client));
    page_words(page, STYLE_PLAIN, "%s in %s,", phrase_count(client->lookups, "lookup").text,
               phrase_count(client->queries, "query").text);
    page_phrase(page, STYLE_PLAIN, "%s", phrase_period(page->document->zone, client->first, client->last).text);
    write_lists(page, client);
    for (size_t i = 0; i < shown; i++) {
        const struct report_finding *finding = client->findings.at[i];

        page_label(page, STYLE_FAINT, i ? "" : "findings");
        page_words(page, STYLE_PLAIN, "%s: %s",
                   finding->muted   ? "muted"
                   : finding->ended ? "ended"
                                    : severity_word(finding->severity),
                   finding->title);
    }
    text_rest(page, PAGE_MARGIN, shown, client->findings.count);
    write_asked(page, "busiest", client->busiest.at, client->busiest.count);
    write_asked(page, "failing", client->failing.at, client->failing.count);
}

void clients_write_text(FILE *out, const struct document *document)
{
    struct page page = page_open(out, document);
    const struct report *report = document->report;
    bool selected = document->site->selection.count;
    bool in_full = selected && (document->top || report->clients.count <= USUAL_TOLD);

    if (!in_full) {
        page_words(&page, STYLE_PLAIN, "%s", verdict_scope(&page.arena, document));
        write_table(&page);
    }
    for (size_t i = 0; in_full && i < report->clients.count; i++)
        write_client(&page, &report->clients.at[i]);
    if (report->clients.count) {
        page_gap(&page);
        page_words(&page, STYLE_FAINT, "%s",
                   in_full
                       ? "A name's count is this client's even share of the lookups of all who asked for it."
                       : sentence_with_source(&page.arena,
                                              selected ? "--top 10 tells all about each."
                                                       : "\"namesake clients --db FILE ADDRESS\" tells all about one.",
                                              document->source));
    }
    page_close(&page);
}

static json_t *describe_asked(const struct report_asked *names, size_t count)
{
    json_t *out = memory_check(json_array());

    for (size_t i = 0; i < count; i++)
        json_array_append_new(out, OBJECT("name", tables_text(names[i].name), "lookups",
                                          json_integer((json_int_t)names[i].lookups), "trouble",
                                          tables_text(names[i].trouble)));
    return out;
}

void clients_write_json(FILE *out, const struct document *document)
{
    VECTOR_EACH (client, &document->report->clients) {
        json_t *row = tables_client(client), *findings = memory_check(json_array());
        bool selected = document->site->selection.count;

        VECTOR_EACH (finding, &client->findings)
            json_array_append_new(findings, OBJECT("kind", tables_text(finding_kind_word((*finding)->kind)), "name",
                                                   tables_text((*finding)->name), "severity",
                                                   tables_text(severity_word((*finding)->severity)), "state",
                                                   tables_text(report_finding_state(*finding))));
        json_object_update_new(
            row, OBJECT("kind", tables_text(kind_of(client)), "findings", findings, "busiest",
                        selected ? describe_asked(client->busiest.at, client->busiest.count) : json_null(), "failing",
                        selected ? describe_asked(client->failing.at, client->failing.count) : json_null()));
        json_write_line(out, row);
        json_decref(row);
    }
}

void clients_write_csv(FILE *out, const struct document *document)
{
    static const char columns[] =
        "address host group site kind lookups queries @first @last profiles.0.search profiles.0.ndots findings worst";

    csv_write_headings(out, columns);
    VECTOR_EACH (client, &document->report->clients) {
        json_t *row = tables_client(client);

        json_object_update_new(row, OBJECT("kind", tables_text(kind_of(client)), "findings",
                                           json_integer((json_int_t)client->findings.count), "worst",
                                           tables_text(worst_of(client))));
        csv_write_row(out, columns, row, document->zone);
        json_decref(row);
    }
}
