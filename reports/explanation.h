/* The working of the model for one name. */
#pragma once

#include <stdio.h>

#include "analysis/explain.h"

void explanation_write_text(FILE *out, const struct explanation *explanation);
/* One object on one line. */
void explanation_write_json(FILE *out, const struct explanation *explanation);
