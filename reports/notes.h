/* Warnings and assumptions that the analysis cannot make, since it knows neither the window nor the date. */
#pragma once

#include "reports/document.h"

/* `text` must last as long as the report. */
void notes_assume(struct report *report, const char *text);

/* Warns of a window that was only partly observed, and says where its edges are not sharp. `report` is the document's.
 */
void notes_on_window(struct report *report, const struct document *document);
