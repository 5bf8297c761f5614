/*
 * A library for LD_PRELOAD that makes one call go wrong. FAULT=KIND:N picks the Nth call of a kind, from 1:
 *
 *     read    of a page of a database: EIO, once
 *     write   or sync of a database or its journal: EIO, once
 *     behind  a sync by another thread than the first: EIO, once
 *     full    likewise, but ENOSPC from then on
 *     kill    likewise, but half the write happens, and then SIGKILL
 *     memory  malloc, calloc or realloc: NULL, once
 *
 * With N = 0 nothing goes wrong, and the number of calls goes to standard error at exit.
 */
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *fault = "";
static long chosen;
static atomic_long calls;

__attribute__((constructor)) static void choose(void)
{
    const char *text = getenv("FAULT");

    if (text && strchr(text, ':')) {
        chosen = strtol(strchr(text, ':') + 1, NULL, 10);
        fault = text;
    }
}

__attribute__((destructor)) static void tell(void)
{
    if (!chosen)
        dprintf(STDERR_FILENO, "calls %ld\n", (long)calls);
}

static bool is_kind(const char *kind)
{
    return !strncmp(fault, kind, strlen(kind));
}

static bool is_database(int fd)
{
    char link[64], path[PATH_MAX] = "";

    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, ".db");
}

static bool strikes(const char *kind, int error)
{
    if (!is_kind(kind))
        return false;

    long call = ++calls;
    if (!chosen || (error == ENOSPC ? call < chosen : call != chosen))
        return false;
    errno = error;
    return true;
}

#ifdef FAULTS_MEMORY
/* The sanitizers replace these too, so they are in a library of their own. */
void *__libc_malloc(size_t size), *__libc_calloc(size_t count, size_t size), *__libc_realloc(void *block, size_t size);

void *malloc(size_t size)
{
    return strikes("memory", ENOMEM) ? NULL : __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return strikes("memory", ENOMEM) ? NULL : __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    return strikes("memory", ENOMEM) ? NULL : __libc_realloc(ptr, size);
}
#endif

ssize_t pread64(int fd, void *buf, size_t nbytes, off64_t offset)
{
    ssize_t (*real)(int, void *, size_t, off64_t) = dlsym(RTLD_NEXT, "pread64");

    return is_database(fd) && strikes("read", EIO) ? -1 : real(fd, buf, nbytes, offset);
}

ssize_t pwrite64(int fd, const void *buf, size_t n, off64_t offset)
{
    ssize_t (*real)(int, const void *, size_t, off64_t) = dlsym(RTLD_NEXT, "pwrite64");

    if (!is_database(fd))
        return real(fd, buf, n, offset);
    if (strikes("kill", 0) && real(fd, buf, n / 2, offset) >= 0)
        raise(SIGKILL);
    return strikes("write", EIO) || strikes("full", ENOSPC) ? -1 : real(fd, buf, n, offset);
}

/* What a killed process wrote survives without a real sync, and the tests are much quicker. */
int fdatasync(int fildes)
{
    if (is_database(fildes) && strikes("kill", 0))
        raise(SIGKILL);
    if (gettid() != getpid() && strikes("behind", EIO))
        return -1;
    return is_database(fildes) && strikes("write", EIO) ? -1 : 0;
}

int fsync(int fd)
{
    return fdatasync(fd);
}
