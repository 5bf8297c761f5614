#include "capture/live/listener.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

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

int listener_open(const char *path, uid_t owner, gid_t group, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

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
