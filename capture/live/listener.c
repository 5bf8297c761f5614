#include "capture/live/listener.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/address.h"

static int make_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

static bool clear_path(const struct sockaddr_un *address, struct error *error)
{
    const char *path = address->sun_path;
    struct stat file;

    if (lstat(path, &file))
        return true;
    if (!S_ISSOCK(file.st_mode))
        return error_usage(error, "%s: it exists and is no socket; \"namesake replay\" reads dnstap files", path);

    int client = make_socket();
    int cause = connect(client, (const struct sockaddr *)address, sizeof *address) ? errno : EAGAIN;
    close(client);
    if (cause == EAGAIN)
        return error_failed(error, "%s: another program is listening on it", path);
    if (cause != ECONNREFUSED || unlink(path))
        return error_failed(error, "%s: cannot replace the old socket: %s", path,
                            strerror(cause == ECONNREFUSED ? errno : cause));
    return true;
}

/* Not chmod() afterwards, which would follow a link that someone had put in the socket's place. */
static bool bind_for_group(int descriptor, const struct sockaddr_un *address)
{
    mode_t before = umask(S_IXUSR | S_IXGRP | S_IRWXO);
    bool ok = !bind(descriptor, (const struct sockaddr *)address, sizeof *address);

    umask(before);
    return ok;
}

static const char *port_of(const char *text)
{
    const char *port = text + strlen(text);

    while (port > text && port[-1] >= '0' && port[-1] <= '9')
        port--;
    return port;
}

bool listener_is_tcp(const char *path)
{
    const char *port = port_of(path);

    return !strncmp(path, "tcp:", 4) || (*port && !strchr(path, '/') && (port == path || strchr(":@", port[-1])));
}

static bool parse_tcp(const char *text, struct address *host, uint16_t *port, struct error *error)
{
    const char *start = text + (strncmp(text, "tcp://", 6) ? strncmp(text, "tcp:", 4) ? 0 : 4 : 6),
               *end = port_of(start);
    unsigned long number = strtoul(end, NULL, 10);
    char name[64] = "127.0.0.1";
    bool parted = end == start || strchr(":@", *--end);
    int brackets = end - start >= 2 && *start == '[' && end[-1] == ']';

    if (end > start)
        snprintf(name, sizeof name, "%.*s", (int)(end - start) - 2 * brackets, start + brackets);
    *port = (uint16_t)number;
    return (parted && number && number <= UINT16_MAX && address_parse(host, name, error)) ||
           error_usage(error, "\"%.200s\": give a port from 1 to 65535, alone for loopback or as ADDRESS:PORT", text);
}

static int open_tcp(const char *text, struct error *error)
{
    struct address host;
    uint16_t port;

    if (!parse_tcp(text, &host, &port, error))
        return -1;

    struct sockaddr_in four = {.sin_family = AF_INET, .sin_port = htons(port)};
    struct sockaddr_in6 six = {.sin6_family = AF_INET6, .sin6_port = htons(port)};
    bool is_four = address_is_v4(&host);
    int descriptor = socket(is_four ? AF_INET : AF_INET6, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), on = 1;

    memcpy(&four.sin_addr, host.bytes + 12, sizeof four.sin_addr);
    memcpy(&six.sin6_addr, host.bytes, sizeof six.sin6_addr);
    /* A writer whose machine has gone would otherwise keep its place for good. */
    if (descriptor >= 0 && !setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) &&
        !setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on) &&
        !(is_four ? bind(descriptor, (struct sockaddr *)&four, sizeof four)
                  : bind(descriptor, (struct sockaddr *)&six, sizeof six)) &&
        !listen(descriptor, SOMAXCONN))
        return descriptor;
    error_failed(error, "%s: cannot listen: %s", text, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

int listener_open(const char *path, uid_t owner, gid_t group, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    if (listener_is_tcp(path))
        return open_tcp(path, error);
    if (!*path || strlen(path) >= sizeof address.sun_path) {
        error_usage(error, "\"%.200s\": the path of a socket has 1 to %zu bytes", path, sizeof address.sun_path - 1);
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path) + 1);
    if (!clear_path(&address, error))
        return -1;

    int descriptor = make_socket();
    if (descriptor < 0 || !bind_for_group(descriptor, &address) || listen(descriptor, SOMAXCONN))
        error_failed(error, "%s: cannot listen: %s", path, strerror(errno));
    else if (lchown(path, owner, group))
        error_failed(error, "%s: cannot set the socket's owner and group: %s", path, strerror(errno));
    else
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}
