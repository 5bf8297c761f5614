#include "capture/formats/tap_frame.h"

#include "capture/formats/dnstap.pb-c.h"
#include "capture/packet.h"

/* Types come in pairs: a query, then its response. */
enum { RESOLVER_QUERY = 3, CLIENT_QUERY = 5, FORWARDER_QUERY = 7 };
enum { PROTOCOL_UDP = 1, PROTOCOL_DNSCRYPT_UDP = 5 };

static void *scratch_alloc(void *context, size_t size)
{
    struct tap_scratch *scratch = context;
    uint8_t *block = scratch->bytes + scratch->used;

    if (size > sizeof scratch->bytes - scratch->used)
        return NULL;
    scratch->used += (size + 7) / 8 * 8;
    return block;
}

static void scratch_free(void *context, void *block)
{
    (void)context;
    (void)block;
}

static bool read_end(struct address *address, uint16_t *port, ProtobufCBinaryData bytes, uint32_t number)
{
    *port = (uint16_t)number;
    if (bytes.len == 4)
        *address = address_from_v4(bytes.data);
    else if (bytes.len == 16)
        *address = address_from_v6(bytes.data);
    return (!bytes.len || bytes.len == 4 || bytes.len == 16) && number <= UINT16_MAX;
}

static void read_wire(struct tap_frame *out, ProtobufCBinaryData wire)
{
    if (wire.len)
        out->wire = cursor_over(wire.data, wire.len);
}

static bool read_query(struct tap_frame *out, const Tap__Event *event)
{
    read_wire(out, event->query);
    return read_end(&out->source, &out->source_port, event->query_address, event->query_port) &&
           read_end(&out->destination, &out->destination_port, event->response_address, event->response_port);
}

static bool read_response(struct tap_frame *out, const Tap__Event *event)
{
    read_wire(out, event->response);
    if (event->response_seconds)
        out->time = packet_time(event->response_seconds, event->response_nanoseconds / 1000);
    return read_end(&out->source, &out->source_port, event->response_address, event->response_port) &&
           read_end(&out->destination, &out->destination_port, event->query_address, event->query_port);
}

bool tap_frame_unpack(struct tap_frame *out, struct tap_scratch *scratch, const uint8_t *data, size_t size)
{
    ProtobufCAllocator allocator = {scratch_alloc, scratch_free, scratch};

    *out = (struct tap_frame){0};
    scratch->used = 0;

    const Tap__Frame *frame = tap__frame__unpack(&allocator, size, data);
    if (!frame || !frame->event)
        return frame;

    const Tap__Event *event = frame->event;
    uint32_t pair = event->type % 2 ? event->type : event->type - 1;
    if (pair == CLIENT_QUERY)
        out->side = TAP_CLIENT_SIDE;
    else if (pair == RESOLVER_QUERY || pair == FORWARDER_QUERY)
        out->side = TAP_UPSTREAM;
    out->stream = event->protocol > PROTOCOL_UDP && event->protocol != PROTOCOL_DNSCRYPT_UDP;
    out->time = packet_time(event->query_seconds, event->query_nanoseconds / 1000);
    return event->type == pair ? read_query(out, event) : read_response(out, event);
}
