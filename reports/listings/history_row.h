/* One record of the passive DNS history as a line of JSON. */
#pragma once

#include <stdio.h>

#include "storage/store.h"

void history_row_write_json(FILE *out, const struct history_row *row);
