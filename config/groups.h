/* Names for clients, and the choice of some. */
#pragma once

#include "config/text.h"

/* `prefixes` has one or more, and is cut up. */
bool groups_add(struct site *site, const char *name, char *prefixes, struct origin origin, struct error *error);
/* A table with a prefix and a name in each row, in either order. Its errors name the file. */
bool groups_read(struct site *site, struct text *text, const struct warner *warner, struct error *error);
/* Adds an address, a prefix or a group to the selection. The groups must have been read. */
bool groups_select(struct site *site, const char *who, struct origin origin, struct error *error);
