/* libtrace's live inputs, which are the way to capture cards. */
#include "capture/live/live.h"

#ifdef HAVE_LIBTRACE

#include <libtrace.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "capture/link.h"

/* What has come before the source was stopped is read within this. */
#define LONGEST_DRAIN SECOND

struct trace {
    struct live_source live;
    char *uri;
    libtrace_t *trace;
    libtrace_packet_t *packet;
    libtrace_filter_t *filter;
    int64_t stopped_at; /* monotonic, or 0 */
    uint64_t drops;
};

static bool fail(struct trace *trace, struct error *error)
{
    libtrace_err_t fault = trace_get_err(trace->trace);

    return error_failed(error, "%s: libtrace: %.*s", trace->uri, (int)strcspn(fault.problem, "\n"), fault.problem);
}

/* A link other than Ethernet is left to libtrace. Where it finds no IP, a zero byte stands for the packet. */
static struct packet packet_of(libtrace_packet_t *from)
{
    struct timeval time = trace_get_timeval(from);
    size_t captured = trace_get_capture_length(from), wire = trace_get_wire_length(from);
    struct packet packet = {.time = packet_time((uint64_t)time.tv_sec, (uint32_t)time.tv_usec), .link = LINK_ETHERNET};
    libtrace_linktype_t link;
    uint16_t ethertype;

    packet.data = trace_get_packet_buffer(from, &link, &packet.size);
    if (!packet.data || link != TRACE_TYPE_ETH) {
        packet.link = LINK_RAW;
        packet.data = trace_get_layer3(from, &ethertype, &packet.size);
    }
    if (!packet.data) {
        packet.data = (const uint8_t *)"";
        packet.size = 1;
    }
    packet.wire_size = packet.size + (wire > captured ? (uint32_t)(wire - captured) : 0);
    return packet;
}

static enum source_status next(struct source *source, struct packet *packet, struct error *error)
{
    struct trace *trace = (struct trace *)source;

    if (!trace->stopped_at && atomic_load(&trace->live.stopping))
        trace->stopped_at = clock_monotonic();
    if (trace->stopped_at && clock_monotonic() - trace->stopped_at > LONGEST_DRAIN)
        return SOURCE_END;
    for (int64_t due = 0;;) {
        libtrace_eventobj_t event = trace_event(trace->trace, trace->packet);

        if (trace_is_err(trace->trace)) {
            fail(trace, error);
            return SOURCE_ERROR;
        }
        if (event.type == TRACE_EVENT_PACKET && event.size > 0) {
            *packet = packet_of(trace->packet);
            return SOURCE_PACKET;
        }
        if (event.type == TRACE_EVENT_TERMINATE || trace->stopped_at)
            return SOURCE_END;

        int64_t now = clock_monotonic();
        due = due ? due : now + LIVE_IDLE_SPAN;
        if (now >= due) {
            *packet = (struct packet){.time = clock_wall()};
            return SOURCE_IDLE;
        }

        int64_t wait = event.type == TRACE_EVENT_SLEEP ? (int64_t)(event.seconds * (double)SECOND) : due - now;
        poll(&(struct pollfd){event.fd, POLLIN, 0}, event.type == TRACE_EVENT_IOWAIT,
             (int)(MIN_OF(wait, due - now) / MILLISECOND) + 1);
    }
}

static void get_stats(struct source *source, struct source_stats *out)
{
    struct trace *trace = (struct trace *)source;
    uint64_t drops = trace_get_dropped_packets(trace->trace);

    trace->drops = drops == UINT64_MAX ? trace->drops : MAX_OF(drops, trace->drops);
    *out = (struct source_stats){.kernel_drops = trace->drops};
}

static void close_trace(struct source *source)
{
    struct trace *trace = (struct trace *)source;

    trace_destroy_packet(trace->packet);
    trace_destroy(trace->trace);
    if (trace->filter)
        trace_destroy_filter(trace->filter);
    free(trace->uri);
    free(trace);
}

struct live_source *trace_open(const char *uri, const char *filter, struct error *error)
{
    struct trace *trace = memory_alloc(1, sizeof *trace);

    trace->live.source = (struct source){.next = next, .stats = get_stats, .close = close_trace, .live = true};
    trace->uri = memory_strdup(uri);
    trace->trace = memory_check(trace_create(uri));
    trace->packet = memory_check(trace_create_packet());
    trace->filter = filter ? memory_check(trace_create_filter(filter)) : NULL;
    if (!trace_is_err(trace->trace)) {
        /* A card has no such mode. */
        if (trace_config(trace->trace, TRACE_OPTION_PROMISC, &(int){1}))
            trace_get_err(trace->trace);
        if (!(filter && trace_config(trace->trace, TRACE_OPTION_FILTER, trace->filter)) && !trace_start(trace->trace))
            return &trace->live;
    }
    fail(trace, error);
    close_trace(&trace->live.source);
    return NULL;
}

#else

struct live_source *trace_open(const char *uri, const char *filter, struct error *error)
{
    (void)filter;
    error_usage(error, "%s: this namesake was built without libtrace; name the interface alone", uri);
    return NULL;
}

#endif
