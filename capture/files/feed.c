#include "capture/files/feed.h"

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

bool feed_open(struct feed *feed, enum refusal *refusal)
{
    feed->reader = listed_open(feed->file, refusal, feed->error);
    feed->status = READ_FAILED;
    if (feed->reader)
        feed_advance(feed);
    return feed->reader;
}

void feed_close(struct feed *feed)
{
    feed_unmark(feed);
    reader_close(feed->reader);
    feed->reader = NULL;
}

void feed_mark(struct feed *feed)
{
    if (!feed->file->pipe)
        return;
    feed_unmark(feed);
    feed->spool = memory_alloc(1, sizeof *feed->spool);
}

void feed_unmark(struct feed *feed)
{
    if (!feed->spool)
        return;
    if (feed->spool->file)
        fclose(feed->spool->file);
    free(feed->spool->bytes);
    free(feed->spool);
    feed->spool = NULL;
}

static const char *temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");

    return directory && *directory ? directory : "/tmp";
}

static void fail(struct feed *feed)
{
    error_failed(feed->error, "cannot hold it in %s while it is compared with an earlier capture: %s; set TMPDIR",
                 temporary_directory(), strerror(errno));
    feed->status = READ_FAILED;
    feed_unmark(feed);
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

void feed_advance_spooled(struct feed *feed)
{
    struct spool *spool = feed->spool;

    if (spool->replaying && !spool->packets) {
        feed->status = spool->status;
        feed->head = spool->head;
        feed_unmark(feed);
    } else if (!(spool->replaying ? fetch(spool, &feed->head) : keep(spool, &feed->head))) {
        fail(feed);
    } else if (!spool->replaying) {
        feed->status = feed->reader->next(feed->reader, &feed->head, feed->error);
    }
}

static void replay(struct feed *feed)
{
    struct spool *spool = feed->spool;

    if (spool->file && fseeko(spool->file, 0, SEEK_SET)) {
        fail(feed);
        return;
    }
    spool->replaying = true;
    spool->bytes = memory_alloc(spool->capacity + (size_t)1, 1);
    spool->status = feed->status;
    spool->head = feed->head;
    feed->status = READ_PACKET;
    feed_advance_spooled(feed);
}

void feed_return(struct feed *feed, uint64_t number)
{
    enum refusal refusal;

    if (feed->file->pipe) {
        if (feed->spool) /* else keeping it has failed */
            replay(feed);
        return;
    }
    feed_close(feed);
    for (feed_open(feed, &refusal); number && feed->status == READ_PACKET; number--)
        feed_advance(feed);
}
