#include "probe/server.h"

#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>

static bool parse_port(uint16_t *out, const char *text, struct error *error)
{
    unsigned long port = text[strspn(text, "0123456789")] ? 0 : strtoul(text, NULL, 10);

    if (!port || port > UINT16_MAX)
        return error_usage(error, "\"%s\" is no port; give a number from 1 to 65535", text);
    *out = (uint16_t)port;
    return true;
}

static void set_socket(struct server *server, unsigned scope)
{
    if (address_is_v4(&server->address)) {
        server->socket.v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(server->port)};
        memcpy(&server->socket.v4.sin_addr, server->address.bytes + 12, 4);
        server->socket_size = sizeof server->socket.v4;
    } else {
        server->socket.v6 =
            (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(server->port), .sin6_scope_id = scope};
        memcpy(&server->socket.v6.sin6_addr, server->address.bytes, 16);
        server->socket_size = sizeof server->socket.v6;
    }
}

bool server_parse(struct server *out, const char *text, struct error *error)
{
    char copy[sizeof out->text], *port_text = copy;

    snprintf(copy, sizeof copy, "%s", text);

    char *interface = strsep(&port_text, "@");
    const char *address = strsep(&interface, "%");
    unsigned scope = interface ? if_nametoindex(interface) : 0;

    *out = (struct server){.port = DNS_PORT};
    if (strlen(text) >= sizeof copy || !address_parse(&out->address, address, error))
        return error_usage(error, "\"%.100s\" is not ADDRESS or ADDRESS@PORT, such as 192.0.2.53@5353", text);
    if (port_text && !parse_port(&out->port, port_text, error))
        return false;
    if (interface && !scope)
        return error_usage(error, "there is no interface \"%s\"", interface);
    set_socket(out, scope);
    snprintf(out->text, sizeof out->text, "%.*s", (int)strcspn(text, out->port == DNS_PORT ? "@" : ""), text);
    return true;
}

bool servers_read(struct servers *out, const char *path, struct error *error)
{
    FILE *file = fopen(path, "re");
    char *line = NULL, address[sizeof out->at->text];
    size_t room = 0;

    out->count = 0;
    if (!file)
        return error_failed(error, "%s: %s; name a server with --server", path, strerror(errno));
    /* Like the C library, pass over a line that makes no sense. */
    while (out->count < MAX_SERVERS && getline(&line, &room, file) > 0)
        if (sscanf(line, "nameserver %95[^#; \t\r\n]", address) == 1)
            out->count += server_parse(&out->at[out->count], address, &(struct error){0});
    free(line);
    fclose(file);
    return out->count || error_failed(error, "%s names no server; name one with --server", path);
}
