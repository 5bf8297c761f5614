#include "reports/text/page.h"

#include <stdarg.h>

#include "base/printable.h"

enum { NARROWEST = 60, WIDEST = 100 };

struct page page_open(FILE *out, const struct document *document)
{
    size_t width = document->columns ? document->columns : WIDEST;

    return (struct page){
        .out = out, .document = document, .width = MIN_OF(MAX_OF(width, NARROWEST), WIDEST), .fresh = true};
}

void page_close(struct page *page)
{
    page_end_line(page);
    arena_free(&page->arena);
}

void page_end_line(struct page *page)
{
    if (page->column)
        fputc('\n', page->out);
    page->column = 0;
    page->fresh = true;
}

void page_gap(struct page *page)
{
    page_line(page, 0);
    if (page->begun)
        fputc('\n', page->out);
}

void page_line(struct page *page, size_t indent)
{
    page_end_line(page);
    page->indent = indent;
}

void page_tab(struct page *page, size_t indent)
{
    if (page->column >= indent)
        page_end_line(page);
    page->indent = indent;
    page->fresh = true;
}

/* In characters, not bytes. */
static size_t width_of(const char *text, size_t size)
{
    size_t width = 0;

    for (size_t i = 0; i < size; i++)
        width += (text[i] & 0xc0) != 0x80;
    return width;
}

/* Spaces are written only before something, so that no line ends in them. */
static void put_at(struct page *page, size_t column, enum style style, const char *text, size_t size)
{
    static const char *const codes[] = {[STYLE_BOLD] = "1",      [STYLE_FAINT] = "2",    [STYLE_RED] = "1;31",
                                        [STYLE_YELLOW] = "1;33", [STYLE_GREEN] = "1;32", [STYLE_CYAN] = "1;36"};

    fprintf(page->out, "%*s", (int)(column - page->column), "");
    if (style && page->document->colour)
        fprintf(page->out, "\033[%sm%.*s\033[0m", codes[style], (int)size, text);
    else
        fwrite(text, 1, size, page->out);
    page->column = column + width_of(text, size);
    page->fresh = false;
    page->begun = true;
}

/* A word longer than a line overflows it: a name that is cut in two cannot be copied or searched for. */
static void put_word(struct page *page, enum style style, const char *text, size_t size)
{
    if (!page->fresh && page->column + 1 + width_of(text, size) > page->width)
        page_end_line(page);
    put_at(page, page->fresh ? page->indent : page->column + 1, style, text, size);
}

static void put_words(struct page *page, enum style style, const char *text)
{
    while (*(text += strspn(text, " "))) {
        size_t size = strcspn(text, " ");

        put_word(page, style, text, size);
        text += size;
    }
}

__attribute__((format(printf, 1, 0))) static char *format_safely(const char *format, va_list arguments)
{
    char *text;

    if (vasprintf(&text, format, arguments) < 0)
        memory_exhausted();

    char *safe = printable_strdup(text);
    free(text);
    return safe;
}

void page_words(struct page *page, enum style style, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = format_safely(format, arguments);
    va_end(arguments);
    put_words(page, style, text);
    free(text);
}

void page_phrase(struct page *page, enum style style, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = format_safely(format, arguments);
    va_end(arguments);
    if (page->indent + width_of(text, strlen(text)) <= page->width)
        put_word(page, style, text, strlen(text));
    else
        put_words(page, style, text);
    free(text);
}

void page_label(struct page *page, enum style style, const char *label)
{
    page_line(page, 0);
    page_words(page, style, "%s", label);
    page_tab(page, PAGE_MARGIN);
}

void page_cell(struct page *page, enum style style, size_t width, const char *text)
{
    size_t size = strlen(text), start = page->fresh ? page->indent : page->column + 1;

    put_at(page, start + (width > size ? width - size : 0), style, text, size);
}
