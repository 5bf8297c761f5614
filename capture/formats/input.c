#include "capture/formats/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"

/* The window stays in the cache. The first read is small, since each file is opened once just to be checked. */
enum { WINDOW_SIZE = 128 << 10, FIRST_READ = 4 << 10, PACKED_SIZE = 64 << 10 };

/* A signal is obeyed promptly, and a pipe that keeps up is seldom interrupted. */
#define WAITER_INTERVAL (250 * MILLISECOND)

/* Short waits add up, or a trickle would never be told of. False if the waiter ends the input. */
static bool await_bytes(struct input *input)
{
    struct pollfd wanted = {.fd = input->fd, .events = POLLIN};

    for (int ready = poll(&wanted, 1, 0); !ready;) {
        int64_t began = clock_monotonic();

        if (input->waited >= WAITER_INTERVAL) {
            input->waited = 0;
            if (!input->waiter->goes_on(input->waiter->context))
                return false;
        }
        ready = poll(&wanted, 1, (int)(WAITER_INTERVAL / MILLISECOND));
        input->waited += clock_monotonic() - began;
    }
    return true;
}

/* Gives 0 at the end and on failure. */
static size_t read_some(struct input *input, uint8_t *into, size_t room)
{
    ssize_t got;

    if (input->waiter && input->waiter->goes_on && !await_bytes(input))
        return 0;
    do
        got = read(input->fd, into, room);
    while (got < 0 && errno == EINTR);
    if (got < 0) {
        error_failed(&input->error, "cannot read at byte %" PRIu64 ": %s", input->bytes_read, strerror(errno));
        input->state = INPUT_FAILED;
        return 0;
    }
    input->bytes_read += (size_t)got;
    return (size_t)got;
}

/* Adds to the few compressed bytes that are left. False if there are no more. */
static bool read_packed(struct input *input)
{
    size_t left = cursor_left(&input->packed);

    memmove(input->packed_buffer, input->packed.at, left);

    size_t got = read_some(input, input->packed_buffer + left, PACKED_SIZE - left);
    input->packed = cursor_over(input->packed_buffer, left + got);
    return got;
}

static void stop(struct input *input, enum input_state state)
{
    if (input->state == INPUT_OPEN)
        input->state = state;
}

static void fail_packed(struct input *input, const char *what, const char *fault)
{
    error_failed(&input->error, "the %s data %s, near byte %" PRIu64, what, fault,
                 input->bytes_read - cursor_left(&input->packed));
    input->state = INPUT_FAILED;
}

/* Streams may follow each other, with zeros between them. */
static bool start_stream(struct input *input)
{
    struct cursor *in = &input->packed;

    do {
        while (cursor_left(in) && !*in->at)
            in->at++;
    } while (cursor_left(in) < CODEC_MAGIC_SIZE && read_packed(input));

    input->codec = codec_create(in->at, cursor_left(in));
    if (input->codec)
        return true;
    if (cursor_left(in) < CODEC_MAGIC_SIZE)
        stop(input, cursor_left(in) ? INPUT_CUT : INPUT_ENDED);
    else
        fail_packed(input, "compressed", "is followed by something else");
    return false;
}

static size_t unpack_some(struct input *input, size_t room)
{
    if (!input->codec && !start_stream(input))
        return 0;

    struct codec_output out = {input->end, input->end + room};
    enum codec_status status = codec_run(input->codec, &input->packed, &out);

    if (status == CODEC_END) {
        codec_destroy(input->codec);
        input->codec = NULL;
    } else if (status != CODEC_MORE) {
        fail_packed(input, codec_name(input->codec),
                    status == CODEC_TOO_LARGE ? "needs a window of more than 128 MiB" : "is damaged");
    } else if (out.at == input->end && !cursor_left(&input->packed) && !read_packed(input)) {
        stop(input, INPUT_CUT);
    }
    return (size_t)(out.at - input->end);
}

static void make_room(struct input *input, size_t size)
{
    size_t held = input_held(input);

    memmove(input->window, input->at, held);
    if (size > input->capacity) {
        input->capacity = size;
        input->window = memory_resize(input->window, size, 1);
    }
    input->at = input->window;
    input->end = input->window + held;
}

const uint8_t *input_fill(struct input *input, size_t size)
{
    make_room(input, size);
    while (input_held(input) < size && input->state == INPUT_OPEN) {
        size_t room = input->capacity - input_held(input);

        /* Many files are opened only for their first packet. */
        if (input->produced < FIRST_READ)
            room = MIN_OF(room, FIRST_READ);

        size_t got = input_is_compressed(input) ? unpack_some(input, room) : read_some(input, input->end, room);
        if (!got && !input_is_compressed(input))
            stop(input, INPUT_ENDED);
        input->end += got;
        input->produced += got;
    }
    return input_held(input) >= size ? input->at : NULL;
}

struct input *input_create(int fd)
{
    struct input *input = memory_alloc(1, sizeof *input);

    input->fd = fd;
    input->capacity = WINDOW_SIZE;
    input->at = input->end = input->window = memory_resize(NULL, WINDOW_SIZE, 1);
    posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);

    const uint8_t *start = input_peek(input, CODEC_MAGIC_SIZE);
    input->codec = start ? codec_create(start, input_held(input)) : NULL;
    if (input->codec) {
        input->packed_buffer = memory_resize(NULL, PACKED_SIZE, 1);
        input->packed = cursor_over(memcpy(input->packed_buffer, start, input_held(input)), input_held(input));
        input->end = input->at;
        input->produced = 0;
    }
    return input;
}

void input_destroy(struct input *input)
{
    codec_destroy(input->codec);
    close(input->fd);
    free(input->packed_buffer);
    free(input->window);
    free(input);
}
