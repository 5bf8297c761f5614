#include "capture/files/listing.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/formats/uri.h"

static bool add_standard_input(struct listing *listing, struct error *error)
{
    VECTOR_EACH (file, &listing->files)
        if (!file->path)
            return error_usage(error, "standard input can be read only once");
    if (isatty(STDIN_FILENO))
        return error_usage(error, "standard input is a terminal; pipe a capture in, or name a file");
    *VECTOR_ADD(&listing->files) = (struct listed){.name = memory_strdup("standard input"), .pipe = true};
    return true;
}

static struct listed *add_file(struct listing *listing, const char *name, const char *path, const struct stat *status)
{
    struct listed *file = VECTOR_ADD(&listing->files);

    file->name = memory_strdup(name);
    file->path = file->name + (path - name);
    file->pipe = !S_ISREG(status->st_mode);
    file->size = file->pipe ? 0 : (uint64_t)status->st_size;
    return file;
}

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
    return strverscmp((*a)->fts_name, (*b)->fts_name);
}

static bool add_directory(struct listing *listing, const char *path, struct error *error)
{
    FTS *tree = fts_open((char *[]){(char *)path, NULL}, FTS_LOGICAL | FTS_NOCHDIR, compare_entries);
    bool ok = tree || error_failed(error, "%s: %s", path, strerror(errno));

    for (FTSENT *entry; ok && (entry = fts_read(tree));) {
        if (entry->fts_level && entry->fts_name[0] == '.')
            fts_set(tree, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_F)
            add_file(listing, entry->fts_path, entry->fts_path, entry->fts_statp)->directory = path;
        /* At the top of a file system, only root may look into lost+found. */
        else if (entry->fts_errno && entry->fts_info != FTS_SLNONE && strcmp(entry->fts_name, "lost+found") != 0)
            ok = error_failed(error, "%s: %s", entry->fts_path, strerror(entry->fts_errno));
    }
    if (tree)
        fts_close(tree);
    return ok;
}

bool listing_add(struct listing *listing, const char *name, struct error *error)
{
    struct stat status;
    /* A file may have a colon in its name. */
    const char *path = access(name, F_OK) ? uri_path(name, error) : name;

    if (!path)
        return error_prefix(error, "%s", name);
    if (!strcmp(path, "-"))
        return add_standard_input(listing, error);
    if (stat(path, &status))
        return error_failed(error, "%s: %s", name, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return add_directory(listing, path, error);
    add_file(listing, name, path, &status);
    return true;
}

void listing_free(struct listing *listing)
{
    VECTOR_EACH (file, &listing->files)
        free(file->name);
    VECTOR_FREE(&listing->files);
}

struct reader *listed_open(const struct listed *file, enum refusal *refusal, struct error *error)
{
    int fd = file->path ? open(file->path, O_RDONLY | O_CLOEXEC) : fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);

    if (fd < 0) {
        *refusal = REFUSED_FAILED;
        error_failed(error, "%s", strerror(errno));
        return NULL;
    }

    struct input *input = input_create(fd);
    input->growing = file->growing;
    return reader_open(input, file->extension, refusal, error);
}
