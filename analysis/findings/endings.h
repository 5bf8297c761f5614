/* Whether the trouble behind a finding is over. */
#pragma once

#include "analysis/findings/gather.h"

/*
 * Sets, for each of the gathered, whether its wrong answers have ended: since the last of them, its clients have looked
 * up half of its names or more, and got none. One that is merely not seen again has not ended.
 */
void endings_find(const struct gathering *gathering, bool *ended);
