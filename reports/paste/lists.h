/* A group's own search settings, with changes made. Private to this folder. */
#pragma once

#include "reports/paste/targets.h"

bool lists_is_pod(const struct report_profile *profile);
/* Whether the change alters the settings of clients with this profile, and this target is where they are set. */
bool lists_touches(const struct target *target, const struct report_profile *profile, const struct fix *change);
/* The lines for changes that all touch the profile; NULL if a suffix that stays cannot be written. */
const char *lists_lines(struct arena *arena, const struct target *target, const struct report_profile *profile,
                        const struct fix *const *changes, size_t count);
