/* The server that a probe asks. */
#pragma once

#include <netinet/in.h>

#include "base/address.h"
#include "decode/wire.h"

struct server {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } socket;
    socklen_t socket_size;
    struct address address;
    uint16_t port;
    char text[96]; /* ADDRESS, or ADDRESS@PORT if the port is not 53 */
};

/* The C library too reads no more than three from resolv.conf. */
enum { MAX_SERVERS = 3 };

/* In the order in which to try them. */
struct servers {
    struct server at[MAX_SERVERS];
    size_t count;
};

/* ADDRESS[%INTERFACE][@PORT]. A host name is refused, since to resolve it would send a query that no one asked for. */
bool server_parse(struct server *out, const char *text, struct error *error);

/* The `nameserver` lines of a resolv.conf. To find none is an error. */
bool servers_read(struct servers *out, const char *path, struct error *error);
