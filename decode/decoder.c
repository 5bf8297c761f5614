#include "decode/decoder.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory.h"
#include "capture/formats/tap_frame.h"
#include "decode/dns.h"
#include "decode/duplicates.h"
#include "decode/fragments.h"
#include "decode/logs/formats.h"
#include "decode/parcel.h"
#include "decode/tcp.h"

/* As struct log_format names them. */
struct log_counts {
    uint64_t queries, rcodes, answers;
};

struct decoder {
    struct decoder_options options;
    message_fn *emit;
    void *context;
    struct verdict_counts counts;
    struct log_counts logged[LOG_FORMATS];
    struct duplicates *duplicates;
    struct fragments *fragments;
    struct tcp *tcp;
    struct name_buffer qname;
    struct tap_scratch scratch;
};

static const char *const counters[VERDICTS] = {
    [SKIP_NOT_DNS] = "skipped.not-dns",
    [SKIP_SNAP_LENGTH] = "skipped.snap-length",
    [SKIP_LINK_TYPE] = "skipped.link-type",
    [SKIP_TOO_DEEP] = "skipped.too-deep",
    [SKIP_TCP_CONTROL] = "skipped.tcp-control",
    [SKIP_REPEATED] = "skipped.repeated",
    [SKIP_INCOMPLETE_FRAGMENTS] = "skipped.incomplete-fragments",
    [SKIP_INCOMPLETE_TCP] = "skipped.incomplete-tcp",
    [SKIP_DNSTAP_TYPE] = "skipped.dnstap-type",
    [SKIP_DNSTAP_NO_MESSAGE] = "skipped.dnstap-no-message",
    [SKIP_MALFORMED_LINK] = "skipped.malformed-link",
    [SKIP_MALFORMED_IP] = "skipped.malformed-ip",
    [SKIP_MALFORMED_TUNNEL] = "skipped.malformed-tunnel",
    [SKIP_MALFORMED_UDP] = "skipped.malformed-udp",
    [SKIP_MALFORMED_TCP] = "skipped.malformed-tcp",
    [SKIP_MALFORMED_HEADER] = "skipped.malformed-dns-header",
    [SKIP_MALFORMED_QUESTION] = "skipped.malformed-dns-question",
    [SKIP_MALFORMED_RECORD] = "skipped.malformed-dns-record",
    [SKIP_MALFORMED_DNSTAP] = "skipped.malformed-dnstap",
    [SKIP_UNREADABLE_LINE] = "skipped.unreadable-line",
};

static inline enum verdict decode_udp(struct decoder *decoder, const struct headers *headers, int64_t time)
{
    struct fingerprint print = duplicates_fingerprint(decoder->duplicates, headers);
    struct message message;
    enum verdict verdict = dns_parse(&message, &decoder->qname, headers->in.at, cursor_left(&headers->in));

    if (verdict != VERDICT_USED)
        return verdict;
    message.time = time;
    message.source = headers->source;
    message.destination = headers->destination;
    message.source_port = headers->source_port;
    message.destination_port = headers->destination_port;
    if (duplicates_check(decoder->duplicates, print, headers, &message))
        message.marks |= MESSAGE_DUPLICATE;
    decoder->emit(decoder->context, &message);
    return VERDICT_USED;
}

static enum verdict decode_streamed(void *context, const struct flow *flow, struct cursor in)
{
    struct decoder *decoder = context;
    struct message message = {
        .time = flow->time,
        .source = flow->key.source,
        .destination = flow->key.destination,
        .source_port = (uint16_t)flow->key.first,
        .destination_port = (uint16_t)flow->key.second,
    };
    enum verdict verdict = dns_parse(&message, &decoder->qname, in.at, cursor_left(&in));

    message.marks |= MESSAGE_STREAM;
    if (verdict == VERDICT_USED)
        decoder->emit(decoder->context, &message);
    return verdict;
}

__attribute__((noinline)) static enum verdict decode_dnstap(struct decoder *decoder, const struct packet *packet)
{
    struct tap_frame frame;

    if (!tap_frame_unpack(&frame, &decoder->scratch, packet->data, packet->size))
        return SKIP_MALFORMED_DNSTAP;
    if (frame.side == TAP_OTHER)
        return SKIP_DNSTAP_TYPE;
    if (!frame.wire.at)
        return SKIP_DNSTAP_NO_MESSAGE;

    struct message message = {
        .time = frame.time ? frame.time : packet->time,
        .source = frame.source,
        .destination = frame.destination,
        .source_port = frame.source_port,
        .destination_port = frame.destination_port,
    };
    enum verdict verdict = dns_parse(&message, &decoder->qname, frame.wire.at, cursor_left(&frame.wire));

    message.marks |= frame.side == TAP_CLIENT_SIDE ? MESSAGE_CLIENT_SIDE : MESSAGE_UPSTREAM;
    message.marks |= frame.stream ? MESSAGE_STREAM : 0;
    if (verdict == VERDICT_USED)
        decoder->emit(decoder->context, &message);
    return verdict;
}

static void emit_logged(struct decoder *decoder, struct log_counts *counts, const struct message *message)
{
    if (!(message->flags & FLAG_RESPONSE)) {
        counts->queries++;
    } else if (!(message->lacks & LACKS_RCODE)) {
        counts->rcodes++;
        counts->answers += !(message->lacks & LACKS_ANSWERS);
    }
    decoder->emit(decoder->context, message);
}

static struct message query_of(const struct message *response)
{
    return (struct message){
        .time = response->time,
        .source = response->destination,
        .destination = response->source,
        .qname = response->qname,
        .source_port = response->destination_port,
        .destination_port = response->source_port,
        .id = response->id,
        .flags = response->flags & (FLAG_OPCODE | FLAG_RECURSION_DESIRED),
        .qtype = response->qtype,
        .marks = response->marks & (MESSAGE_QUESTION | MESSAGE_OTHER_CLASS | MESSAGE_STREAM | MESSAGE_CLIENT_SIDE |
                                    MESSAGE_UPSTREAM | MESSAGE_IN_ORDER),
        .zone_labels = LABELS_UNKNOWN,
        .wildcard_labels = LABELS_UNKNOWN,
        .lacks = response->lacks & (LACKS_ID | LACKS_PORT | LACKS_FINE_CLOCK),
    };
}

/* Whoever takes a message may read its name in whole blocks, so the name moves to a buffer. */
__attribute__((noinline)) static enum verdict open_parcel(struct decoder *decoder, const struct packet *packet)
{
    const struct parcel *parcel = (const struct parcel *)packet->data;
    struct message message = parcel->message;

    if (parcel->unreadable)
        return SKIP_UNREADABLE_LINE;
    assert(packet->size == parcel_size(&message) && parcel->format < LOG_FORMATS);
    assert(!(message.lacks & LACKS_ID) || !message.id);
    assert(!(message.lacks & LACKS_PORT) ||
           !(message.flags & FLAG_RESPONSE ? message.destination_port : message.source_port));
    assert(!(message.lacks & LACKS_RCODE) || !(message.flags & FLAG_RCODE));
    assert(message.qname.size <= NAME_MAX_SIZE);
    message.qname = name_store(&decoder->qname, (struct name){parcel->bytes, message.qname.size});
    message.wire = message.wire_size ? parcel->bytes + message.qname.size : NULL;
    if (parcel->with_query) {
        struct message query = query_of(&message);

        emit_logged(decoder, &decoder->logged[parcel->format], &query);
    }
    emit_logged(decoder, &decoder->logged[parcel->format], &message);
    return VERDICT_USED;
}

/* Takes headers that have not ended at a UDP datagram. */
__attribute__((noinline)) static void decode_rest(struct decoder *decoder, struct headers *headers,
                                                  enum payload_kind end, int64_t time)
{
    uint64_t packets = 1;

    while (end == PAYLOAD_FRAGMENT) {
        struct cursor payload;

        packets = fragments_add(decoder->fragments, headers, time, packets, &payload);
        if (!packets)
            return;
        end = headers_of_datagram(headers, payload);
    }
    if (end == PAYLOAD_TCP)
        tcp_add(decoder->tcp, headers, time, packets);
    else
        decoder->counts.packets[end == PAYLOAD_UDP ? decode_udp(decoder, headers, time) : headers->verdict] += packets;
}

__attribute__((flatten)) void decoder_packet(struct decoder *decoder, const struct packet *packet)
{
    struct headers headers;

    if (packet->link == LINK_DNSTAP || packet->link == LINK_MESSAGE) {
        decoder->counts.packets[(packet->link == LINK_DNSTAP ? decode_dnstap : open_parcel)(decoder, packet)]++;
        return;
    }

    enum payload_kind end = headers_of_packet(&headers, &decoder->options, packet);
    if (end == PAYLOAD_UDP)
        decoder->counts.packets[decode_udp(decoder, &headers, packet->time)]++;
    else
        decode_rest(decoder, &headers, end, packet->time);
}

void decoder_finish(struct decoder *decoder)
{
    fragments_finish(decoder->fragments);
    tcp_finish(decoder->tcp);
}

void decoder_take_counts(struct decoder *decoder, count_fn *take, void *context)
{
    struct verdict_counts counts = decoder->counts;

    decoder->counts = (struct verdict_counts){0};
    for (int verdict = VERDICT_USED + 1; verdict < VERDICTS; verdict++)
        if (counts.packets[verdict])
            take(context, counters[verdict], counts.packets[verdict]);
    if (counts.evicted_fragments)
        take(context, "evicted.fragments", counts.evicted_fragments);
    if (counts.evicted_tcp)
        take(context, "evicted.tcp", counts.evicted_tcp);
    for (size_t i = 0; i < LOG_FORMATS; i++) {
        struct log_counts logged = decoder->logged[i];

        decoder->logged[i] = (struct log_counts){0};
        if (logged.queries)
            take(context, log_formats[i].queries, logged.queries);
        if (logged.rcodes)
            take(context, log_formats[i].rcodes, logged.rcodes);
        if (logged.answers)
            take(context, log_formats[i].answers, logged.answers);
    }
}

struct decoder *decoder_create(const struct decoder_options *options, message_fn *emit, void *context)
{
    struct decoder *decoder = memory_alloc(1, sizeof *decoder);

    decoder->options = options && options->ports[0] ? *options : (struct decoder_options){{DNS_PORT}};
    decoder->emit = emit;
    decoder->context = context;
    decoder->duplicates = duplicates_create();
    decoder->fragments = fragments_create(&decoder->counts);
    decoder->tcp = tcp_create(&decoder->counts, decode_streamed, decoder);
    return decoder;
}

void decoder_destroy(struct decoder *decoder)
{
    if (!decoder)
        return;
    duplicates_destroy(decoder->duplicates);
    fragments_destroy(decoder->fragments);
    tcp_destroy(decoder->tcp);
    free(decoder);
}
