#include "capture/files.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "capture/formats/reader.h"

struct files {
    struct source source;
    const char *const *paths;
    size_t count;
    struct reader *reader;
    const struct warner *warner;
};

static enum source_status next(struct source *source, struct packet *packet, struct error *error)
{
    struct files *files = (struct files *)source;

    for (; files->count; files->count--, files->paths++) {
        if (!files->reader) {
            enum refusal refusal;
            int fd = strcmp(*files->paths, "-") ? open(*files->paths, O_RDONLY | O_CLOEXEC) : dup(0);

            if (fd < 0)
                error_failed(error, "%s", strerror(errno));
            if (fd < 0 || !(files->reader = reader_open(fd, &refusal, error)))
                break;
        }

        enum read_status status = files->reader->next(files->reader, packet, error);
        if (status == READ_PACKET)
            return SOURCE_PACKET;
        if (status == READ_FAILED)
            break;
        if (status == READ_CUT)
            warner_say(files->warner, "%s: cut short in mid-packet; read up to the cut", *files->paths);
        reader_close(files->reader);
        files->reader = NULL;
    }
    if (!files->count)
        return SOURCE_END;
    error_prefix(error, "%s", *files->paths);
    return SOURCE_ERROR;
}

static void stats(struct source *source, struct source_stats *out)
{
    struct files *files = (struct files *)source;

    *out = (struct source_stats){.bytes_read = files->reader ? files->reader->input->bytes_read : 0};
}

static void close_files(struct source *source)
{
    reader_close(((struct files *)source)->reader);
    free(source);
}

struct source *files_open(const char *const *paths, size_t count, struct ledger *ledger, const struct warner *warner,
                          struct error *error)
{
    struct files *files = memory_alloc(1, sizeof *files);

    (void)ledger;
    (void)error;
    *files = (struct files){{next, stats, close_files, false}, paths, count, NULL, warner};
    return &files->source;
}
