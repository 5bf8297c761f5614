#include "capture/files/reel.h"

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

bool reel_open(struct reel *reel, enum refusal *refusal)
{
    reel->reader = listed_open(reel->file, refusal, reel->error);
    reel->status = READ_FAILED;
    if (reel->reader)
        reel_advance(reel);
    return reel->reader;
}

void reel_close(struct reel *reel)
{
    reel_unmark(reel);
    reader_close(reel->reader);
    reel->reader = NULL;
}

void reel_mark(struct reel *reel)
{
    if (!reel->file->pipe)
        return;
    reel_unmark(reel);
    reel->spool = memory_alloc(1, sizeof *reel->spool);
}

void reel_unmark(struct reel *reel)
{
    if (!reel->spool)
        return;
    if (reel->spool->file)
        fclose(reel->spool->file);
    free(reel->spool->bytes);
    free(reel->spool);
    reel->spool = NULL;
}

static const char *temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");

    return directory && *directory ? directory : "/tmp";
}

static void fail(struct reel *reel)
{
    error_failed(reel->error, "cannot hold it in %s while it is compared with an earlier capture: %s; set TMPDIR",
                 temporary_directory(), strerror(errno));
    reel->status = READ_FAILED;
    reel_unmark(reel);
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

void reel_advance_spooled(struct reel *reel)
{
    struct spool *spool = reel->spool;

    if (spool->replaying && !spool->packets) {
        reel->status = spool->status;
        reel->head = spool->head;
        reel_unmark(reel);
    } else if (!(spool->replaying ? fetch(spool, &reel->head) : keep(spool, &reel->head))) {
        fail(reel);
    } else if (!spool->replaying) {
        reel->status = reel->reader->next(reel->reader, &reel->head, reel->error);
    }
}

static void replay(struct reel *reel)
{
    struct spool *spool = reel->spool;

    if (spool->file && fseeko(spool->file, 0, SEEK_SET)) {
        fail(reel);
        return;
    }
    spool->replaying = true;
    spool->bytes = memory_alloc(spool->capacity + (size_t)1, 1);
    spool->status = reel->status;
    spool->head = reel->head;
    reel->status = READ_PACKET;
    reel_advance_spooled(reel);
}

void reel_return(struct reel *reel, uint64_t number)
{
    enum refusal refusal;

    if (reel->file->pipe) {
        if (reel->spool) /* else keeping it has failed */
            replay(reel);
        return;
    }
    reel_close(reel);
    for (reel_open(reel, &refusal); number && reel->status == READ_PACKET; number--)
        reel_advance(reel);
}
