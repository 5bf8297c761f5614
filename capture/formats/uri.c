#include "capture/formats/uri.h"

#include <string.h>
#include <unistd.h>
#ifdef HAVE_LIBTRACE
#include <libtrace.h>
#endif

#include "base/memory.h"
#include "capture/link.h"

/* libtrace finds no IP in some link types of pcap, so those files are read as if they had been named alone. */
static const char *const pcap_formats[] = {"pcapfile:", "pcap:", "pcapng:", NULL};
static const char *const erf_formats[] = {"erf:", "rawerf:", NULL};
static const char *const header_formats[] = {
    "legacyeth:", "legacyatm:", "legacypos:", "legacynzix:", "tsh:", "fr+:", NULL};
static const char *const live_formats[] = {
    "int:", "ring:", "pcapint:", "bpf:", "dag:", "dpdk:", "xdp:", "rt:", "ndag:", "etsilive:", "tzsplive:", NULL};

static bool is_among(const char *uri, const char *const *formats)
{
    while (*formats && strncmp(uri, *formats, strlen(*formats)) != 0)
        formats++;
    return *formats;
}

const char *uri_path(const char *name, struct error *error)
{
    if (is_among(name, live_formats)) {
        error_usage(error, "a live source, not a capture file; for an interface, use \"namesake capture -i\"");
        return NULL;
    }
    if (is_among(name, header_formats)) {
        error_failed(error, "this format keeps only the headers of packets, so it holds no DNS message");
        return NULL;
    }
    if (is_among(name, pcap_formats) || is_among(name, erf_formats))
        return strchr(name, ':') + 1;
    return name;
}

#ifdef HAVE_LIBTRACE

struct trace_file {
    struct reader reader;
    libtrace_t *trace;
    libtrace_packet_t *packet;
};

static enum read_status fail(libtrace_t *trace, struct error *error)
{
    libtrace_err_t fault = trace_get_err(trace);

    error_failed(error, "libtrace: %.*s", (int)strcspn(fault.problem, "\n"), fault.problem);
    /* It has no code for a file that is cut short. */
    return strcasestr(fault.problem, "truncated") || strcasestr(fault.problem, "incomplete") ? READ_CUT : READ_FAILED;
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

static enum read_status next(struct reader *reader, struct packet *packet, struct error *error)
{
    struct trace_file *file = (struct trace_file *)reader;
    int size = trace_read_packet(file->trace, file->packet);

    if (size <= 0)
        return trace_is_err(file->trace) ? fail(file->trace, error) : READ_END;

    libtrace_linktype_t link = trace_get_link_type(file->packet);
    if (link != TRACE_TYPE_ETH && link != TRACE_TYPE_HDLC_POS && link != TRACE_TYPE_NONE) {
        error_failed(error, "libtrace's link type %d is not supported; only Ethernet, PoS and IP are", link);
        return READ_FAILED;
    }
    *packet = packet_of(file->packet);
    return READ_PACKET;
}

static void release(struct reader *reader)
{
    struct trace_file *file = (struct trace_file *)reader;

    trace_destroy_packet(file->packet);
    trace_destroy(file->trace);
}

static struct reader *open_with_libtrace(const char *uri, struct error *error)
{
    struct trace_file *file = memory_alloc(1, sizeof *file);

    file->reader = (struct reader){.next = next, .release = release};
    file->trace = memory_check(trace_create(uri));
    file->packet = memory_check(trace_create_packet());
    if (!trace_is_err(file->trace) && !trace_start(file->trace))
        return &file->reader;
    fail(file->trace, error);
    reader_close(&file->reader);
    return NULL;
}

#else

static struct reader *open_with_libtrace(const char *uri, struct error *error)
{
    (void)uri;
    error_failed(error, "this namesake was built without libtrace; an ERF file can be named without \"erf:\"");
    return NULL;
}

#endif

/* libtrace opens the file again by name, and of compressed files it reads only gzip to the end. */
static bool suits_libtrace(int fd)
{
    uint8_t start[CODEC_MAGIC_SIZE];
    ssize_t size = pread(fd, start, sizeof start, 0);

    if (size <= 0)
        return false;

    struct codec *codec = codec_create(start, (size_t)size);
    bool suits = !codec || !strcmp(codec_name(codec), "gzip");
    codec_destroy(codec);
    return suits;
}

struct reader *uri_open(const char *uri, int fd, enum refusal *refusal, struct error *error)
{
    if (!is_among(uri, erf_formats) || !suits_libtrace(fd))
        return reader_open(fd, refusal, error);
    close(fd);
    *refusal = REFUSED_FAILED;
    return open_with_libtrace(uri, error);
}
