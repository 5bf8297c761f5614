/* Lines for a terminal or a mail: wrapped between words, printable whatever the text holds, and coloured on request. */
#pragma once

#include "reports/document.h"

enum style { STYLE_PLAIN, STYLE_BOLD, STYLE_FAINT, STYLE_RED, STYLE_YELLOW, STYLE_GREEN, STYLE_CYAN };

/* Where the text of a labelled paragraph starts. */
enum { PAGE_MARGIN = 10 };

struct page {
    FILE *out;
    const struct document *document;
    struct arena arena; /* for sentences */
    size_t width, column, indent;
    bool begun; /* something has been written */
    bool fresh; /* nothing stands between the indent and the column */
};

struct page page_open(FILE *out, const struct document *document);
void page_close(struct page *page);

/* Ends the line, if one is begun. */
void page_end_line(struct page *page);
/* Ends the line and leaves an empty one, unless the page is still empty. */
void page_gap(struct page *page);
/* Starts a line at `indent`, which is also where it wraps to. */
void page_line(struct page *page, size_t indent);
/* Moves on to `indent`, on this line if there is room, and wraps there from now on. */
void page_tab(struct page *page, size_t indent);
/* Starts a line with `label` in the margin. */
void page_label(struct page *page, enum style style, const char *label);

/* Adds words. */
void page_words(struct page *page, enum style style, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Adds words that stay on one line, if any line has room for them. */
void page_phrase(struct page *page, enum style style, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Adds a cell of a table, to the right of its `width`. */
void page_cell(struct page *page, enum style style, size_t width, const char *text);
