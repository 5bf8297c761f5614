/* What an empty zone at the resolver would hide. Private to this folder. */
#pragma once

#include "analysis/report.h"
#include "analysis/site/site.h"

/* Whether `name` is `zone` or lies beneath it. Both are text. */
bool shadows_covers(const char *zone, const char *name);
/* A sentence on why `zone`, a plain name, must not be served empty; or NULL. */
const char *shadows_of(struct arena *arena, const struct report *report, const struct site *site, const char *zone);
