/* The flags by which `push` and `report` reach the fleet store. */
#pragma once

#include "cli/command.h"
#include "storage/fleet.h"

/* --clickhouse, --cluster, --clickhouse-database, --clickhouse-credentials and --clickhouse-ca. */
extern const struct flag fleet_flags[];

/* Opens the fleet store that they name. --clickhouse must be among them. */
struct fleet *fleet_from_flags(const struct invocation *call, struct error *error);
