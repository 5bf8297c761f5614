/*
 * A stream is one direction of a connection. `next` is the sequence number at which its next message should start. A
 * segment that starts there and holds whole messages is read in place; anything else waits in a buffer, whose first
 * byte stands for `next`.
 *
 * A mirror loses packets that the hosts do not, so a gap may never be filled. It is passed over once the peer has
 * acknowledged it, or time or room runs out. After that, as in a stream without its SYN, the start of a message is a
 * guess: bytes that cannot be a header are dropped, and the next segment is tried.
 */
#include "decode/tcp.h"

#include <stdlib.h>

#include "base/memory.h"
#include "decode/assembly.h"
#include "decode/records.h"

/* A segment from further back than this is no retransmission, but a new connection between the same ports. */
enum { MAX_REWIND = 16 << 20 };

struct stream {
    uint32_t next, first;
    uint32_t acknowledged; /* by the peer */
    uint32_t buffer;       /* or INDEX_NONE */
    uint64_t packets;      /* that have given no message yet, and are not counted */
    int64_t gap_time;      /* when its buffer last had no gap */
    bool aligned;          /* `next` is no guess */
    bool closed;           /* it stays, so that what is sent again counts once */
};

struct tcp {
    struct verdict_counts *counts;
    tcp_message_fn *deliver;
    void *context;
    struct flows stream_slots, buffer_slots;
    struct stream streams[TCP_MAX_STREAMS];
    struct assembly buffers[TCP_MAX_BUFFERS];
};

struct tcp *tcp_create(struct verdict_counts *counts, tcp_message_fn *deliver, void *context)
{
    struct tcp *tcp = memory_alloc(1, sizeof *tcp);

    tcp->counts = counts;
    tcp->deliver = deliver;
    tcp->context = context;
    flows_init(&tcp->stream_slots, TCP_MAX_STREAMS);
    flows_init(&tcp->buffer_slots, TCP_MAX_BUFFERS);
    return tcp;
}

void tcp_destroy(struct tcp *tcp)
{
    flows_free(&tcp->stream_slots);
    flows_free(&tcp->buffer_slots);
    free(tcp);
}

/* How far `to` lies after `from`, in sequence numbers that wrap. */
static int32_t distance(uint32_t from, uint32_t to)
{
    return (int32_t)(to - from);
}

static const struct flow *flow_of(const struct tcp *tcp, const struct stream *stream)
{
    return &tcp->stream_slots.slots[stream - tcp->streams];
}

static void settle(struct tcp *tcp, struct stream *stream, enum verdict verdict)
{
    tcp->counts->packets[verdict] += stream->packets;
    stream->packets = 0;
}

/* The offset of the bytes after the first gap, or 0. */
static uint32_t gap_end(const struct tcp *tcp, const struct stream *stream)
{
    if (stream->buffer == INDEX_NONE)
        return 0;

    const struct assembly *buffer = &tcp->buffers[stream->buffer];
    return buffer->runs[0].start ? buffer->runs[0].start : buffer->count > 1 ? buffer->runs[1].start : 0;
}

/* Whether a length and a header could start here, as far as they have come. */
static bool could_be_message(struct cursor in)
{
    enum { LEAST_QUESTION = 5, LEAST_RECORD = 11, MOST_QUESTIONS = 16, LAST_OPCODE = 6 };
    size_t size = cursor_u16(&in);

    cursor_u16(&in);

    int opcode = (cursor_u16(&in) & FLAG_OPCODE) >> 11;
    size_t questions = cursor_u16(&in), records = 0;
    for (int section = 0; section < SECTION_END; section++)
        records += cursor_u16(&in);
    return in.failed || (opcode <= LAST_OPCODE && questions <= MOST_QUESTIONS &&
                         DNS_HEADER_SIZE + questions * LEAST_QUESTION + records * LEAST_RECORD <= size);
}

/* Delivers the whole messages among bytes that start at `next`, and gives the number of bytes that are done with. */
static uint32_t read_messages(struct tcp *tcp, struct stream *stream, struct cursor in)
{
    const uint8_t *start = in.at;
    enum verdict verdict = SKIP_INCOMPLETE_TCP;

    while (cursor_left(&in)) {
        if (!could_be_message(in)) {
            stream->aligned = false;
            in.at = in.end;
            break;
        }

        struct cursor rest = in;
        size_t size = cursor_u16(&rest);
        const uint8_t *wire = cursor_take(&rest, size);
        if (rest.failed)
            break;
        in = rest;

        enum verdict latest = tcp->deliver(tcp->context, flow_of(tcp, stream), cursor_over(wire, size));
        stream->aligned |= latest == VERDICT_USED;
        if (verdict != VERDICT_USED)
            verdict = latest;
    }
    /* While bytes are left, their packets may yet be used. */
    if (verdict == VERDICT_USED || (in.at != start && !cursor_left(&in) && !gap_end(tcp, stream)))
        settle(tcp, stream, verdict);
    stream->next += (uint32_t)(in.at - start);
    return (uint32_t)(in.at - start);
}

static void read_buffer(struct tcp *tcp, struct stream *stream)
{
    struct assembly *buffer = &tcp->buffers[stream->buffer];

    assembly_shift(buffer, read_messages(tcp, stream, assembly_front(buffer)));
    if (buffer->count)
        return;
    flows_remove(&tcp->buffer_slots, stream->buffer);
    stream->buffer = INDEX_NONE;
}

static void pass_gap(struct tcp *tcp, struct stream *stream)
{
    uint32_t size = gap_end(tcp, stream);

    assembly_shift(&tcp->buffers[stream->buffer], size);
    stream->next += size;
    stream->aligned = false;
    read_buffer(tcp, stream);
}

static void pass_acknowledged_gaps(struct tcp *tcp, struct stream *stream)
{
    for (uint32_t end; (end = gap_end(tcp, stream)) && distance(stream->next + end, stream->acknowledged) >= 0;)
        pass_gap(tcp, stream);
}

/* Delivers what it can, and leaves the stream without a buffer. */
static void drain(struct tcp *tcp, struct stream *stream)
{
    while (gap_end(tcp, stream))
        pass_gap(tcp, stream);
    if (stream->buffer != INDEX_NONE) {
        stream->next += tcp->buffers[stream->buffer].runs[0].end;
        flows_remove(&tcp->buffer_slots, stream->buffer);
        stream->buffer = INDEX_NONE;
    }
    stream->aligned = false;
    settle(tcp, stream, SKIP_INCOMPLETE_TCP);
}

static void drop(struct tcp *tcp, uint32_t slot)
{
    drain(tcp, &tcp->streams[slot]);
    flows_remove(&tcp->stream_slots, slot);
}

static struct assembly *buffer_of(struct tcp *tcp, struct stream *stream)
{
    const struct flow *flow = flow_of(tcp, stream);
    struct flows *slots = &tcp->buffer_slots;

    if (stream->buffer != INDEX_NONE) {
        flows_touch(slots, stream->buffer, flow->time);
        return &tcp->buffers[stream->buffer];
    }
    if (flows_are_full(slots)) {
        tcp->counts->evicted_tcp++;
        drain(tcp, &tcp->streams[flows_find(&tcp->stream_slots, &slots->slots[flows_oldest(slots)].key)]);
    }
    stream->buffer = flows_add(slots, &flow->key, flow->time);
    tcp->buffers[stream->buffer].count = 0;
    return &tcp->buffers[stream->buffer];
}

/* Whether the stream has room for bytes from `sequence` on, none of which are before `next`. */
static bool has_room(const struct tcp *tcp, const struct stream *stream, uint32_t sequence, size_t size)
{
    return sequence - stream->next + size <= ASSEMBLY_SIZE &&
           (stream->buffer == INDEX_NONE || tcp->buffers[stream->buffer].count < ASSEMBLY_RUNS);
}

/* The bytes start at or after `next`, and have room. */
static void take_bytes(struct tcp *tcp, struct stream *stream, uint32_t sequence, struct cursor in)
{
    if (sequence == stream->next && stream->buffer == INDEX_NONE) {
        in.at += read_messages(tcp, stream, in);
        sequence = stream->next;
    }
    if (!cursor_left(&in))
        return;
    if (!gap_end(tcp, stream))
        stream->gap_time = flow_of(tcp, stream)->time;
    assembly_add(buffer_of(tcp, stream), sequence - stream->next, in);
    read_buffer(tcp, stream);
    pass_acknowledged_gaps(tcp, stream);
}

/* Drops the bytes that have been seen. False if none are left. */
static bool trim(const struct tcp *tcp, const struct stream *stream, uint32_t *sequence, struct cursor *in)
{
    if (distance(stream->next, *sequence) < 0) {
        cursor_take(in, stream->next - *sequence);
        *sequence = stream->next;
    }
    return cursor_left(in) &&
           (stream->buffer == INDEX_NONE ||
            !assembly_covers(&tcp->buffers[stream->buffer], *sequence - stream->next, cursor_left(in)));
}

/* Whether a segment holds exactly one message, and comes right after bytes that were only guessed to begin one. */
static bool refutes_guess(const struct tcp *tcp, const struct stream *stream, uint32_t sequence, struct cursor in)
{
    if (stream->aligned || stream->buffer == INDEX_NONE || gap_end(tcp, stream))
        return false;
    if (sequence - stream->next != tcp->buffers[stream->buffer].runs[0].end || !could_be_message(in))
        return false;

    size_t size = cursor_u16(&in);
    return size >= DNS_HEADER_SIZE && size == cursor_left(&in);
}

static void take_segment(struct tcp *tcp, struct stream *stream, uint32_t sequence, struct cursor in, uint64_t packets)
{
    if (refutes_guess(tcp, stream, sequence, in))
        drain(tcp, stream);
    while (trim(tcp, stream, &sequence, &in)) {
        if (has_room(tcp, stream, sequence, cursor_left(&in))) {
            stream->packets += packets;
            take_bytes(tcp, stream, sequence, in);
            return;
        }
        if (gap_end(tcp, stream)) {
            pass_gap(tcp, stream);
        } else {
            drain(tcp, stream);
            stream->next = distance(stream->next, sequence) > 0 ? sequence : stream->next;
        }
    }
    tcp->counts->packets[SKIP_REPEATED] += packets;
}

static void start_at(struct stream *stream, uint32_t sequence)
{
    *stream = (struct stream){.next = sequence, .first = sequence, .acknowledged = sequence, .buffer = INDEX_NONE};
}

static struct stream *add_stream(struct tcp *tcp, const struct flow_key *key, uint32_t sequence, int64_t now)
{
    struct flows *slots = &tcp->stream_slots;

    if (flows_are_full(slots)) {
        tcp->counts->evicted_tcp += !tcp->streams[flows_oldest(slots)].closed;
        drop(tcp, flows_oldest(slots));
    }

    struct stream *stream = &tcp->streams[flows_add(slots, key, now)];
    start_at(stream, sequence);
    return stream;
}

/* The stream of a segment whose data starts at `sequence`; NULL for a bare one of a stream that is not known. */
static struct stream *stream_of(struct tcp *tcp, const struct headers *headers, uint32_t sequence, int64_t now)
{
    struct flow_key key = {headers->source, headers->destination, headers->source_port, headers->destination_port};
    uint32_t slot = flows_find(&tcp->stream_slots, &key);
    bool syn = headers->tcp_flags & TCP_SYN, data = cursor_left(&headers->in);

    if (slot == INDEX_NONE)
        return syn || data ? add_stream(tcp, &key, sequence, now) : NULL;

    struct stream *stream = &tcp->streams[slot];
    if (syn ? sequence != stream->first : data && distance(stream->next, sequence) < -MAX_REWIND) {
        drain(tcp, stream);
        start_at(stream, sequence);
    }
    while (gap_end(tcp, stream) && now - stream->gap_time > TCP_GAP_TIMEOUT && distance(stream->next, sequence) > 0 &&
           sequence - stream->next >= gap_end(tcp, stream))
        pass_gap(tcp, stream);
    flows_touch(&tcp->stream_slots, slot, now);
    return stream;
}

static void note_acknowledgement(struct tcp *tcp, const struct headers *headers)
{
    struct flow_key key = {headers->destination, headers->source, headers->destination_port, headers->source_port};
    uint32_t slot = flows_find(&tcp->stream_slots, &key);

    if (slot == INDEX_NONE)
        return;
    tcp->streams[slot].acknowledged = headers->acknowledged;
    tcp->streams[slot].closed |= (headers->tcp_flags & TCP_RST) != 0;
    pass_acknowledged_gaps(tcp, &tcp->streams[slot]);
}

void tcp_add(struct tcp *tcp, const struct headers *headers, int64_t now, uint64_t packets)
{
    uint32_t sequence = headers->sequence + (headers->tcp_flags & TCP_SYN ? 1 : 0);

    while (flows_is_stale(&tcp->stream_slots, flows_oldest(&tcp->stream_slots), now, TCP_TIMEOUT))
        drop(tcp, flows_oldest(&tcp->stream_slots));
    if (headers->tcp_flags & TCP_ACK)
        note_acknowledgement(tcp, headers);

    struct stream *stream = stream_of(tcp, headers, sequence, now);
    if (stream && headers->tcp_flags & TCP_SYN && stream->next == sequence)
        stream->aligned = true;
    if (stream && headers->tcp_flags & (TCP_FIN | TCP_RST))
        stream->closed = true;
    if (headers->missing) /* the segment leaves a gap, like one that was lost */
        tcp->counts->packets[SKIP_SNAP_LENGTH] += packets;
    else if (!stream || !cursor_left(&headers->in) || headers->tcp_flags & TCP_RST)
        tcp->counts->packets[SKIP_TCP_CONTROL] += packets;
    else if (cursor_left(&headers->in) > ASSEMBLY_SIZE)
        tcp->counts->packets[SKIP_MALFORMED_TCP] += packets;
    else
        take_segment(tcp, stream, sequence, headers->in, packets);
}

void tcp_finish(struct tcp *tcp)
{
    while (tcp->stream_slots.count)
        drop(tcp, flows_oldest(&tcp->stream_slots));
}
