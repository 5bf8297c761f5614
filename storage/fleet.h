/* The fleet store: many sensors' databases, copied into ClickHouse. One thread at a time may use a fleet. */
#pragma once

#include "storage/store.h"

/* All but `url` may be NULL. */
struct fleet_options {
    const char *url;      /* of the HTTP interface */
    const char *cluster;  /* for Distributed tables */
    const char *database; /* default: namesake */
    const char *user, *password;
    const char *authorities; /* a file of certificates, in place of the system's */
};

struct fleet_pushed {
    uint64_t buckets, rows, bytes;
};

/* Checks the options and keeps its own copies. Sends nothing yet. */
struct fleet *fleet_open(const struct fleet_options *options, struct error *error);
void fleet_close(struct fleet *fleet);

/* As store_extent() and store_load() would give for the databases of all the sensors. */
bool fleet_extent(struct fleet *fleet, int64_t *first, int64_t *last, struct error *error);
bool fleet_load(struct fleet *fleet, struct window window, struct facts *facts, struct error *error);

/* Creates the tables on this server if it has none, or brings them up to date. */
bool fleet_set_up(struct fleet *fleet, struct error *error);
/* Sends what the fleet store lacks of `store`, in which no transaction may be open. It may be cut off at any point. */
bool fleet_push(struct fleet *fleet, struct store *store, struct fleet_pushed *pushed, struct error *error);
