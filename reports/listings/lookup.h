/* One lookup as a line. */
#pragma once

#include <stdio.h>

#include "analysis/traffic/lookup.h"

void lookup_write_text(FILE *out, const struct lookup *lookup);
void lookup_write_json(FILE *out, const struct lookup *lookup);
