/* Which of a report's fixes a target can make, and which of those are safe to paste together. Private to this folder.
 */
#pragma once

#include "reports/paste/targets.h"

enum standing {
    STANDING_LIVE,
    STANDING_HELD,      /* its lines are commented out */
    STANDING_UNWRITTEN, /* it is not needed, or its name cannot be written */
    STANDING_ELSEWHERE, /* the target cannot make it */
};

struct planned {
    struct report_fix fix;
    enum standing standing;
    const char *reason; /* if it is held or unwritten: a sentence that follows a colon */
};

struct plan {
    struct arena *arena; /* for all of it */
    const struct report *report;
    struct paste_options options;
    const struct target *target;
    LIST(struct planned) changes; /* in the report's order */
    size_t labels_left_off;       /* dotless leaks beyond the most that get a zone */
};

/* Of the report's fixes, and a zone for each label that leaks; or of `only`, if that is not NULL. */
struct plan plan_make(struct arena *arena, const struct report *report, const struct paste_options *options,
                      const struct report_fix *only);

/* The form for a change to a zone. NULL for any other change, or if the target has none. */
const char *plan_zone_form(const struct target *target, const struct fix *change);
bool plan_can_make(const struct report *report, const struct target *target, const struct fix *change);
/* Whether the change is made for this finding. */
bool plan_concerns(const struct fix *change, const struct report_finding *finding);
