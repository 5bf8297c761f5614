#include "probe/exchange.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/random.h"

void exchange_begin(struct exchange *exchange, struct query *query, const struct server *server)
{
    *exchange = (struct exchange){.query = query, .server = server, .socket = -1, .id = (uint16_t)random_u64()};

    size_t size = query_write(exchange->message + 2, query, exchange->id);

    exchange->message[0] = (uint8_t)(size >> 8);
    exchange->message[1] = (uint8_t)size;
    exchange->size = 2 + size;
}

static void hang_up(struct exchange *exchange, enum exchange_stage stage)
{
    if (exchange->socket >= 0)
        close(exchange->socket);
    exchange->socket = -1;
    exchange->stage = stage;
}

/* Ends the try, unless the call that failed would only have had to wait. */
static void fail(struct exchange *exchange, int fault)
{
    if (fault == EAGAIN || fault == EINTR)
        return;
    exchange->fault = fault;
    hang_up(exchange, STAGE_IDLE);
}

static void dial(struct exchange *exchange)
{
    const struct server *server = exchange->server;
    int type = exchange->truncated ? SOCK_STREAM : SOCK_DGRAM;

    hang_up(exchange, STAGE_IDLE);
    exchange->moved = 0;
    exchange->socket = socket(server->socket.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (exchange->socket < 0 ||
        (connect(exchange->socket, &server->socket.any, server->socket_size) && errno != EINPROGRESS)) {
        exchange->fault = errno;
        hang_up(exchange, STAGE_IDLE);
        return;
    }
    exchange->stage = exchange->truncated ? STAGE_SENDING : STAGE_DATAGRAM;
}

void exchange_send(struct exchange *exchange)
{
    exchange->fault = 0;
    if (exchange->stage != STAGE_DATAGRAM)
        dial(exchange);
    if (exchange->stage == STAGE_DATAGRAM && send(exchange->socket, exchange->message + 2, exchange->size - 2, 0) < 0)
        fail(exchange, errno);
}

struct pollfd exchange_event(const struct exchange *exchange)
{
    return (struct pollfd){.fd = exchange->socket, .events = exchange->stage == STAGE_SENDING ? POLLOUT : POLLIN};
}

static enum reply_reading read_reply(struct exchange *exchange, const uint8_t *wire, size_t size, struct arena *arena)
{
    struct query *query = exchange->query;
    enum reply_reading reading = reply_read(&query->reply, wire, size, exchange->id, query->name, query->type, arena);

    if (reading == READING_DONE)
        hang_up(exchange, STAGE_DONE);
    return reading;
}

static void receive_datagram(struct exchange *exchange, struct arena *arena)
{
    uint8_t wire[UINT16_MAX];
    ssize_t size = recv(exchange->socket, wire, sizeof wire, 0);

    if (size < 0) {
        fail(exchange, errno);
    } else if (read_reply(exchange, wire, (size_t)size, arena) == READING_TRUNCATED) {
        exchange->truncated = true;
        exchange->stream = memory_alloc(2 + UINT16_MAX, 1);
        hang_up(exchange, STAGE_IDLE);
    }
}

static void send_stream(struct exchange *exchange)
{
    size_t left = exchange->size - exchange->moved;
    ssize_t sent = send(exchange->socket, exchange->message + exchange->moved, left, MSG_NOSIGNAL);

    if (sent < 0) {
        fail(exchange, errno);
    } else if ((exchange->moved += (size_t)sent) == exchange->size) {
        exchange->moved = 0;
        exchange->stage = STAGE_RECEIVING;
    }
}

/* The bytes to expect: the length, and once that is in, the message too. */
static size_t stream_size(const struct exchange *exchange)
{
    return 2 + (exchange->moved < 2 ? 0 : (size_t)exchange->stream[0] << 8 | exchange->stream[1]);
}

static void receive_stream(struct exchange *exchange, struct arena *arena)
{
    size_t left = stream_size(exchange) - exchange->moved;
    ssize_t got = recv(exchange->socket, exchange->stream + exchange->moved, left, 0);

    if (got <= 0) {
        fail(exchange, got ? errno : ECONNRESET);
        return;
    }
    exchange->moved += (size_t)got;
    if (exchange->moved == stream_size(exchange) &&
        read_reply(exchange, exchange->stream + 2, exchange->moved - 2, arena) != READING_DONE)
        fail(exchange, EBADMSG);
}

void exchange_advance(struct exchange *exchange, struct arena *arena)
{
    if (exchange->stage == STAGE_DATAGRAM)
        receive_datagram(exchange, arena);
    else if (exchange->stage == STAGE_SENDING)
        send_stream(exchange);
    else if (exchange->stage == STAGE_RECEIVING)
        receive_stream(exchange, arena);
}

static struct reply explain_failure(const struct exchange *exchange, struct arena *arena)
{
    if (exchange->truncated) {
        const char *cause = strerror(exchange->fault ? exchange->fault : ETIMEDOUT);

        return (struct reply){.kind = REPLY_FAILURE,
                              .reason = arena_printf(arena, "the response is truncated, and TCP failed: %s", cause)};
    }
    if (exchange->fault)
        return (struct reply){.reason = arena_printf(arena, "no response from %s: %s", exchange->server->text,
                                                     strerror(exchange->fault))};
    return (struct reply){.reason = arena_printf(arena, "no response from %s", exchange->server->text)};
}

void exchange_end(struct exchange *exchange, struct arena *arena)
{
    if (exchange->stage != STAGE_DONE)
        exchange->query->reply = explain_failure(exchange, arena);
    hang_up(exchange, STAGE_DONE);
    free(exchange->stream);
    exchange->stream = NULL;
}
