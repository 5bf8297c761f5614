/* The records of the public zone files, from which site_published() answers. */
#pragma once

#include "analysis/site/site.h"

/* An SOA record makes its owner the apex of a zone that is given whole. The order of records does not matter. */
void site_publish(struct site *site, struct name owner, uint16_t type, struct origin origin);
void public_zones_destroy(struct public_zones *zones);

/* The apex of each zone given, by number; NULL past the last. */
const struct site_name *site_public_zone(const struct site *site, size_t number);
