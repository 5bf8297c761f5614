/* A configuration file drafted from the traffic. */
#pragma once

#include "analysis/report.h"
#include "config/settings.h"

struct draft_source {
    const struct report *report;
    const struct settings *stated; /* what these say of the site is carried over */
    bool has_pseudonyms;           /* the report's addresses are not the clients' own */
};

/* Text that --config reads back. The caller frees it. */
char *site_draft(const struct draft_source *source) __attribute__((returns_nonnull));
