/*
 * The log is read to its end, and then as it grows. At the start, and after each rotation, the files beside it whose
 * names begin with its own are looked at first: one may have lines that were written while no one was reading. The
 * ledger passes over what has been read, under whichever name.
 */
#include <errno.h>
#include <glob.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/files/ledger.h"
#include "capture/live/live.h"

/* A line may come this long after the time that it states, which may be cut to the second. */
#define WRITING_LAG (2 * SECOND)
/* A local time may be read in the wrong zone, so a file can seem older than its last line by this. */
#define MOST_SKEW DAY
enum { TAIL_SIZE = 128 };

struct rotated {
    char *path;
    int64_t first;
};

struct follower {
    struct live_source live;
    char *path;
    const struct reader_extension *extension;
    const struct warner *warner;
    struct ledger ledger, moved; /* all that has been read; and the entries that have changed since they were taken */
    struct ledger_keeper keeper;

    bool looked_back;               /* since the log was last opened */
    VECTOR(struct rotated) rotated; /* yet to be read, the latest first */
    struct listed file;
    struct open_capture stream;
    struct error error;
    struct ledger_place place;
    bool placed, handed_out;
    bool remarked, missing; /* these have been said */
    bool replaced;          /* the path has led to a new file since the last read */

    uint8_t tail[TAIL_SIZE]; /* the last bytes read, by which a truncation shows even if the log has grown again */
    ssize_t tail_size;
    int64_t latest, read_at; /* the time of the last message, and by the monotonic clock when it was given; or 0 */
    int64_t stop_size;       /* of the log when the source was told to stop; or -1 */
};

static void record_place(struct follower *follower)
{
    struct ledger_place *place = &follower->place;

    if (!follower->placed || !ledger_record(&follower->keeper, &follower->file, place))
        return;
    /* Under the log's own path, whatever the file is called by now. */
    ledger_set_path(&follower->ledger.entries.at[place->number],
                    &(struct listed){.name = follower->path, .path = follower->path});
    ledger_merge(&follower->moved, &follower->ledger.entries.at[place->number]);
}

static void remark(struct follower *follower)
{
    struct reader *reader = follower->stream.reader;
    struct error unused;

    if (!follower->remarked && reader && reader->remark && reader->remark(reader, &unused)) {
        capture_remark(&follower->stream, follower->warner);
        follower->remarked = true;
    }
}

static void close_file(struct follower *follower)
{
    record_place(follower);
    remark(follower);
    capture_close(&follower->stream);
    free(follower->file.name);
    follower->file.name = NULL;
    follower->placed = follower->handed_out = follower->remarked = follower->replaced = false;
    follower->tail_size = 0;
}

/* Takes over `path`. */
static bool open_file(struct follower *follower, char *path, bool growing)
{
    enum refusal refusal;

    follower->file = (struct listed){.name = path, .path = path, .extension = follower->extension, .growing = growing};
    follower->stream = (struct open_capture){.file = &follower->file, .error = &follower->error};
    return capture_open(&follower->stream, &refusal);
}

/* The time of the last line that was read under the log's path, or 0. */
static int64_t last_read(const struct follower *follower)
{
    struct ledger_entry own;
    int64_t last = 0;

    ledger_set_path(&own, &(struct listed){.name = follower->path, .path = follower->path});
    VECTOR_EACH (entry, &follower->ledger.entries)
        if (!strncmp(entry->path, own.path, sizeof own.path))
            last = MAX_OF(last, entry->last);
    return last;
}

/* Whether it is the file that was being read, or a later one. */
static bool may_have_news(const struct follower *follower, const struct packet *first, int64_t last)
{
    VECTOR_EACH (entry, &follower->ledger.entries)
        if (entry->opening == ledger_digest(0, first))
            return entry->last >= last;
    return first->time >= last;
}

static int compare_rotated(const void *a, const void *b)
{
    return COMPARE(((const struct rotated *)b)->first, ((const struct rotated *)a)->first);
}

/* "PATH.1", "PATH.2.gz", "PATH-20261224" and the like. */
static void find_siblings(const char *path, glob_t *out)
{
    char *pattern = memory_alloc(2 * strlen(path) + sizeof "[._-][0-9]*", 1), *end = pattern;

    for (; *path; *end++ = *path++)
        if (strchr("*?[\\", *path))
            *end++ = '\\';
    stpcpy(end, "[._-][0-9]*");
    glob(pattern, 0, NULL, out);
    free(pattern);
}

static void look_back(struct follower *follower)
{
    int64_t last = last_read(follower);
    glob_t found = {0};

    if (last)
        find_siblings(follower->path, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct stat status;

        if (stat(found.gl_pathv[i], &status) || !S_ISREG(status.st_mode) ||
            status.st_mtime < (last - MOST_SKEW) / SECOND)
            continue;
        if (open_file(follower, memory_strdup(found.gl_pathv[i]), false) && follower->stream.status == READ_PACKET &&
            may_have_news(follower, &follower->stream.head, last))
            *VECTOR_ADD(&follower->rotated) =
                (struct rotated){memory_strdup(found.gl_pathv[i]), follower->stream.head.time};
        follower->remarked = true;
        close_file(follower);
    }
    globfree(&found);
    VECTOR_SORT(&follower->rotated, compare_rotated);
    follower->looked_back = true;
}

/* Between a rotation and the server's reopening, the log may be missing or out of reach. False while it is. */
static bool open_next(struct follower *follower)
{
    if (!follower->looked_back)
        look_back(follower);
    if (follower->rotated.count) {
        open_file(follower, follower->rotated.at[--follower->rotated.count].path, false);
        return true;
    }
    if (access(follower->path, R_OK)) {
        if (!follower->missing)
            warner_say(follower->warner, "%s: %s; waiting for it", follower->path, strerror(errno));
        follower->missing = true;
        return false;
    }
    follower->missing = follower->looked_back = false;
    open_file(follower, memory_strdup(follower->path), true);
    return true;
}

static ssize_t read_tail(const struct follower *follower, uint8_t *out)
{
    const struct input *input = follower->stream.reader->input;
    size_t size = (size_t)MIN_OF(input->bytes_read, TAIL_SIZE);

    return pread(input->fd, out, size, (off_t)(input->bytes_read - size));
}

static bool is_truncated(const struct follower *follower)
{
    uint8_t now[TAIL_SIZE];
    ssize_t size = read_tail(follower, now);

    return size != (ssize_t)MIN_OF(follower->stream.reader->input->bytes_read, TAIL_SIZE) ||
           size != follower->tail_size || memcmp(now, follower->tail, (size_t)size) != 0;
}

/* A server goes on with the renamed file until it is told to reopen the log, which then gets its first bytes. */
static bool is_replaced(const struct follower *follower)
{
    struct stat opened, named;

    return !fstat(follower->stream.reader->input->fd, &opened) && !stat(follower->path, &named) && named.st_size &&
           (opened.st_ino != named.st_ino || opened.st_dev != named.st_dev);
}

/* At the log's end: waits a while unless it has been rotated, and reads on. False if there is nothing new. */
static bool await_more(struct follower *follower, bool may_wait)
{
    if (follower->replaced) {
        close_file(follower);
        return true;
    }
    remark(follower);
    follower->tail_size = read_tail(follower, follower->tail);
    poll(NULL, 0, may_wait ? (int)(LIVE_IDLE_SPAN / MILLISECOND) : 0);
    if (is_truncated(follower)) {
        close_file(follower);
        return true;
    }
    follower->replaced = is_replaced(follower);
    follower->stream.status = READ_PACKET;
    capture_advance(&follower->stream);
    return follower->stream.status != READ_END || follower->replaced;
}

/* Once it is told to stop, it reads no further than the log went then. */
static bool has_stopped(struct follower *follower)
{
    struct stat status;

    if (follower->stop_size < 0 && atomic_load(&follower->live.stopping))
        follower->stop_size = stat(follower->path, &status) ? 0 : status.st_size;
    return follower->stop_size >= 0;
}

/* The log's own clock runs on from its last line, however far that is from this machine's. */
static enum source_status idle(const struct follower *follower, struct packet *packet)
{
    int64_t time = follower->latest ? follower->latest + MAX_OF(clock_monotonic() - follower->read_at - WRITING_LAG, 0)
                                    : clock_wall() - WRITING_LAG;

    *packet = (struct packet){.time = time};
    return follower->missing ? SOURCE_DOWN : SOURCE_IDLE;
}

static enum source_status hand_out(struct follower *follower, struct packet *packet)
{
    *packet = follower->stream.head;
    follower->handed_out = true;
    follower->latest = packet->time;
    follower->read_at = 0;
    return SOURCE_PACKET;
}

static enum source_status fail(struct follower *follower, struct error *error)
{
    *error = follower->error;
    error_prefix(error, "%s", follower->file.name);
    return SOURCE_ERROR;
}

static enum source_status next(struct source *source, struct packet *packet, struct error *error)
{
    /* The last lines may be in the buffers of a reader that has got this far. */
    enum { MOST_READ_AHEAD = 1 << 20 };
    struct follower *follower = (struct follower *)source;
    struct open_capture *stream = &follower->stream;

    /* Only now has the last message been taken in. */
    if (follower->handed_out) {
        ledger_count(&follower->place.entry, &stream->head);
        capture_advance(stream);
    }
    for (follower->handed_out = false;;) {
        bool stopped = has_stopped(follower);

        if (!follower->file.name && !open_next(follower)) {
            poll(NULL, 0, (int)(LIVE_IDLE_SPAN / MILLISECOND));
            return stopped ? SOURCE_END : idle(follower, packet);
        }
        if (stream->status == READ_PACKET && stream->head.link != LINK_MESSAGE) {
            error_usage(&follower->error, "a capture, and not a query log; \"namesake replay\" reads those");
            return fail(follower, error);
        }
        if (stream->status == READ_PACKET && !follower->placed) {
            ledger_pass_known(&follower->keeper, stream, &follower->place);
            follower->placed = true;
        }
        if (stream->status == READ_PACKET) {
            bool far = stopped && follower->file.growing && !follower->replaced &&
                       stream->reader->input->bytes_read > (uint64_t)follower->stop_size + MOST_READ_AHEAD;

            return far ? SOURCE_END : hand_out(follower, packet);
        }
        follower->read_at = follower->read_at ? follower->read_at : clock_monotonic();
        if (!follower->file.growing) {
            if (stream->status == READ_FAILED)
                warner_say(follower->warner, "%s: %s", follower->file.name, follower->error.text);
            close_file(follower);
        } else if (stream->status != READ_END) {
            if (stream->status == READ_CUT)
                error_failed(&follower->error, "it is compressed, and cannot be followed");
            return fail(follower, error);
        } else if (!await_more(follower, !stopped)) {
            return stopped ? SOURCE_END : idle(follower, packet);
        }
    }
}

static void take_places(struct source *source, struct ledger *out)
{
    struct follower *follower = (struct follower *)source;

    record_place(follower);
    VECTOR_EACH (entry, &follower->moved.entries)
        ledger_merge(out, entry);
    follower->moved.entries.count = 0;
}

static void get_stats(struct source *source, struct source_stats *out)
{
    (void)source;
    *out = (struct source_stats){0};
}

static void close_follower(struct source *source)
{
    struct follower *follower = (struct follower *)source;

    close_file(follower);
    VECTOR_EACH (rotated, &follower->rotated)
        free(rotated->path);
    VECTOR_FREE(&follower->rotated);
    VECTOR_FREE(&follower->ledger.entries);
    VECTOR_FREE(&follower->moved.entries);
    ledger_keeper_free(&follower->keeper);
    free(follower->path);
    free(follower);
}

struct live_source *follow_open(const char *path, const struct reader_extension *extension, const struct ledger *ledger,
                                const struct warner *warner)
{
    struct follower *follower = memory_alloc(1, sizeof *follower);

    follower->live.source = (struct source){
        .next = next, .stats = get_stats, .take_places = take_places, .close = close_follower, .live = true};
    follower->path = memory_strdup(path);
    follower->extension = extension;
    follower->warner = warner;
    follower->stop_size = -1;
    VECTOR_EACH (entry, &ledger->entries)
        *VECTOR_ADD(&follower->ledger.entries) = *entry;
    ledger_keeper_init(&follower->keeper, &follower->ledger, warner);
    return &follower->live;
}

bool follow_check(const char *path, struct error *error)
{
    struct stat status;

    if (stat(path, &status) || access(path, R_OK))
        return error_failed(error, "%s: %s", path, strerror(errno));
    return S_ISREG(status.st_mode) || error_usage(error, "%s: only a plain file can be followed", path);
}
