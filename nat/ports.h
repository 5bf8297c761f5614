/* NAPT: the ports by which the clients that share an address are told apart. A zeroed table is empty. */
#pragma once

#include "base/address.h"
#include "base/vector.h"

struct nat_endpoint {
    struct address address;
    uint16_t port;
};

struct port_table {
    VECTOR(struct shared_address) shared;
};

/* The port of `alias` that stands for a client: its own if that is free. `stream` tells TCP's ports from UDP's. */
uint16_t ports_assign(struct port_table *table, const struct address *alias, bool stream,
                      const struct nat_endpoint *client, int64_t time);
/* The client that holds a port, or NULL. */
const struct nat_endpoint *ports_client(const struct port_table *table, const struct nat_endpoint *shared, bool stream);
void ports_free(struct port_table *table);
