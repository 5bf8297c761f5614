/* Which rules win for a name, and why the others lose. */
#pragma once

#include <stdio.h>

#include "analysis/site/rules.h"

void ruling_write_text(FILE *out, const struct site *site, struct name name, const struct ruling *ruling);
void ruling_write_json(FILE *out, const struct site *site, struct name name, const struct ruling *ruling);
