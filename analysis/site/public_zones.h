/* The records of the public zone files, from which site_published() answers. */
#pragma once

#include "analysis/site/site.h"

/* An SOA record makes its owner the apex of a zone that is given whole. The order of records does not matter. */
void site_publish(struct site *site, struct name owner, uint16_t type);
void public_zones_destroy(struct public_zones *zones);

/* Steps through the apexes of the zones given. `*position` starts as 0. */
bool site_next_public_zone(const struct site *site, size_t *position, struct name *apex);
