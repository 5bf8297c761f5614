/* A site read from its resolver's or firewall's own configuration. */
#pragma once

#include "config/text.h"

/* Detects the format. What the site owns, its resolvers and its TLD list should be known by now. */
bool import_read(struct site *site, struct text *text, const struct warner *warner, struct error *error);
