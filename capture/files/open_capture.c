#include "capture/files/open_capture.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

/* Packets as they are in memory, each followed by its bytes. */
struct spool {
    FILE *file; /* NULL until the first packet */
    uint64_t packets;
    bool replaying;
    uint8_t *bytes;
    uint32_t capacity;
    /* Where the reader stands while the spool is replayed. */
    enum read_status status;
    struct packet head;
};

bool capture_open(struct open_capture *stream, enum refusal *refusal)
{
    stream->reader = listed_open(stream->file, refusal, stream->error);
    stream->status = stream->reader ? READ_PACKET : READ_FAILED;
    if (stream->reader)
        capture_advance(stream);
    return stream->reader;
}

void capture_close(struct open_capture *stream)
{
    capture_unmark(stream);
    reader_close(stream->reader);
    stream->reader = NULL;
}

void capture_remark(const struct open_capture *stream, const struct warner *warner)
{
    struct error remark;

    if (stream->reader && stream->reader->remark && stream->reader->remark(stream->reader, &remark))
        warner_say(warner, "%s: %s", stream->file->name, remark.text);
}

void capture_mark(struct open_capture *stream)
{
    if (!stream->file->pipe)
        return;
    capture_unmark(stream);
    stream->spool = memory_alloc(1, sizeof *stream->spool);
}

void capture_unmark(struct open_capture *stream)
{
    if (!stream->spool)
        return;
    if (stream->spool->file)
        fclose(stream->spool->file);
    free(stream->spool->bytes);
    free(stream->spool);
    stream->spool = NULL;
}

static const char *temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");

    return directory && *directory ? directory : "/tmp";
}

static void fail(struct open_capture *stream)
{
    error_failed(stream->error, "cannot hold it in %s while it is compared with an earlier capture: %s; set TMPDIR",
                 temporary_directory(), strerror(errno));
    stream->status = READ_FAILED;
    capture_unmark(stream);
}

static FILE *temporary_file(void)
{
    char *path = memory_printf("%s/namesake-XXXXXX", temporary_directory());
    int fd = mkstemp(path);

    if (fd >= 0)
        unlink(path);
    free(path);
    return fd < 0 ? NULL : memory_check(fdopen(fd, "w+b"));
}

static bool keep(struct spool *spool, const struct packet *packet)
{
    if (!spool->file)
        spool->file = temporary_file();
    spool->packets++;
    spool->capacity = MAX_OF(spool->capacity, packet->size);
    return spool->file && fwrite(packet, sizeof *packet, 1, spool->file) == 1 &&
           fwrite(packet->data, 1, packet->size, spool->file) == packet->size;
}

static bool fetch(struct spool *spool, struct packet *packet)
{
    bool ok = fread(packet, sizeof *packet, 1, spool->file) == 1 && packet->size <= spool->capacity &&
              fread(spool->bytes, 1, packet->size, spool->file) == packet->size;

    spool->packets--;
    packet->data = spool->bytes;
    return ok;
}

void capture_advance_spooled(struct open_capture *stream)
{
    struct spool *spool = stream->spool;

    assert(stream->spool);
    assert(stream->status == READ_PACKET);
    if (spool->replaying && !spool->packets) {
        stream->status = spool->status;
        stream->head = spool->head;
        capture_unmark(stream);
    } else if (!(spool->replaying ? fetch(spool, &stream->head) : keep(spool, &stream->head))) {
        fail(stream);
    } else if (!spool->replaying) {
        stream->status = stream->reader->next(stream->reader, &stream->head, stream->error);
    }
}

static void replay(struct open_capture *stream)
{
    struct spool *spool = stream->spool;

    if (spool->file && fseeko(spool->file, 0, SEEK_SET)) {
        fail(stream);
        return;
    }
    spool->replaying = true;
    spool->bytes = memory_alloc(spool->capacity + (size_t)1, 1);
    spool->status = stream->status;
    spool->head = stream->head;
    stream->status = READ_PACKET;
    capture_advance_spooled(stream);
}

void capture_return(struct open_capture *stream, uint64_t number)
{
    enum refusal refusal;

    if (stream->file->pipe) {
        if (stream->spool) /* else keeping it has failed */
            replay(stream);
        return;
    }
    capture_close(stream);
    for (capture_open(stream, &refusal); number && stream->status == READ_PACKET; number--)
        capture_advance(stream);
}
