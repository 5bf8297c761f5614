/* A site as it was understood, and where each fact came from. */
#pragma once

#include <stdio.h>

#include "config/settings.h"

/* `settings` are those that the site was loaded from. */
void site_write_text(FILE *out, const struct site *site, const struct settings *settings);
void site_write_json(FILE *out, const struct site *site, const struct settings *settings);
