#include "cli/outfile.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

static bool fail(struct outfile *out, struct error *error)
{
    error_failed(error, "cannot write %s: %s", out->path, strerror(errno));
    outfile_discard(out);
    return false;
}

static mode_t default_mode(void)
{
    mode_t mask = umask(0);

    umask(mask);
    return 0666 & ~mask;
}

/* Beside the file that a link leads to, so that the link survives and the rename stays in one file system. */
static FILE *open_beside(struct outfile *out, mode_t mode)
{
    out->target = realpath(out->path, NULL);
    out->target = out->target ? out->target : memory_strdup(out->path);

    const char *slash = strrchr(out->target, '/');
    char *temporary = memory_printf("%.*s.namesake-XXXXXX", slash ? (int)(slash + 1 - out->target) : 0, out->target);
    int fd = mkstemp(temporary);
    if (fd < 0) {
        free(temporary);
        return NULL;
    }
    out->temporary = temporary;
    fchmod(fd, mode);
    return memory_check(fdopen(fd, "wb"));
}

bool outfile_open(struct outfile *out, const char *path, struct error *error)
{
    struct stat old;

    *out = (struct outfile){.path = path};
    if (!strcmp(path, "-"))
        out->file = stdout;
    else if (stat(path, &old))
        out->file = open_beside(out, default_mode());
    else
        out->file = S_ISREG(old.st_mode) ? open_beside(out, old.st_mode & 0777) : fopen(path, "wb");
    return out->file || fail(out, error);
}

bool outfile_commit(struct outfile *out, struct error *error)
{
    if (fflush(out->file) || ferror(out->file) ||
        (out->temporary && (fsync(fileno(out->file)) || rename(out->temporary, out->target))))
        return fail(out, error);
    free(out->temporary);
    out->temporary = NULL;
    outfile_discard(out);
    return true;
}

void outfile_discard(struct outfile *out)
{
    if (out->file && out->file != stdout)
        fclose(out->file);
    if (out->temporary)
        unlink(out->temporary);
    free(out->temporary);
    free(out->target);
    *out = (struct outfile){0};
}
