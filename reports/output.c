#include "reports/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

void output_discard(struct output *output)
{
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    free(output->target);
}

/* Gives up for the reason in errno. */
static bool abandon(struct output *output, struct error *error)
{
    error_failed(error, "%s: cannot write the %s: %s", output->path, output->noun, strerror(errno));
    output_discard(output);
    return false;
}

/* In the target's folder, since rename() stays within a file system; hidden, and with no ending that a reader wants. */
static bool open_temporary(struct output *output)
{
    const char *slash = strrchr(output->target, '/');
    char *name = memory_printf("%.*s.namesake-XXXXXX", slash ? (int)(slash + 1 - output->target) : 0, output->target);
    int fd = mkostemp(name, O_CLOEXEC);

    if (fd < 0) {
        free(name);
        return false;
    }
    output->temporary = name;
    output->stream = memory_check(fdopen(fd, "w"));
    return true;
}

bool output_open(struct output *output, const char *path, const char *noun, mode_t mode, struct error *error)
{
    struct stat old;
    bool exists = !stat(path, &old);

    *output = (struct output){.path = path, .noun = noun};
    if (!strcmp(path, "-") || !strcmp(path, "/dev/stdout")) {
        output->stream = stdout;
        return true;
    }
    if (exists && !S_ISREG(old.st_mode))
        return (output->stream = fopen(path, "we")) || abandon(output, error);

    output->target = exists ? realpath(path, NULL) : memory_strdup(path);
    if (!output->target || !open_temporary(output))
        return abandon(output, error);
    if (exists && fchown(fileno(output->stream), (uid_t)-1, old.st_gid))
        log_line("warning: %s: cannot keep its group: %s", path, strerror(errno));
    return !fchmod(fileno(output->stream), mode) || abandon(output, error);
}

bool output_close(struct output *output, struct error *error)
{
    FILE *stream = output->stream;

    /* main() checks standard output. */
    if (stream == stdout)
        return true;
    if (fflush(stream) || ferror(stream) || (output->temporary && fsync(fileno(stream))))
        return abandon(output, error);
    output->stream = NULL;
    if (fclose(stream) || (output->temporary && rename(output->temporary, output->target)))
        return abandon(output, error);
    free(output->temporary);
    free(output->target);
    return true;
}
