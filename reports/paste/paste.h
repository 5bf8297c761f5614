/*
 * A report's fixes as configuration to paste. The text is printable ASCII in whole lines. A name that is not plain
 * appears only in comments, escaped. `site` is the one that the report was made with.
 */
#pragma once

#include "analysis/site/site.h"
#include "reports/document.h"

enum paste_target {
    PASTE_UNBOUND,
    PASTE_BIND,
    PASTE_RPZ,
    PASTE_DNSMASQ,
    PASTE_COREDNS,
    PASTE_WINDOWS,
    PASTE_KUBERNETES,
    PASTE_RESOLV_CONF,
    PASTE_DHCP,
    PASTE_TARGETS,
};

/* "resolv.conf" */
const char *paste_target_word(enum paste_target target);
/* The error lists the choices. */
bool paste_target_parse(enum paste_target *out, const char *word, struct error *error);

/*
 * The lines that make one of the report's fixes on its own, or NULL if this target cannot make it. Lines that are not
 * safe to paste are commented out, under the reason.
 */
const char *paste_lines(struct arena *arena, const struct report *report, const struct site *site,
                        const struct report_fix *fix, enum paste_target target);

struct paste_options {
    const struct site *site;
    enum paste_target target;
    bool breaking;      /* a change is not commented out merely because it breaks lookups */
    const char *source; /* for hints, the flags that select this traffic: "--db site.db" */
};

/* All that the target can do, each change with its findings and its effect; then the fixes that lie elsewhere. */
void paste_write(FILE *out, const struct document *document, const struct paste_options *options);
