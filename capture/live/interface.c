#include "capture/live/interface.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "base/memory.h"
#include "capture/link.h"

enum {
    SNAP_LENGTH = 262144,  /* offloading joins segments into packets far longer than the MTU */
    BLOCK_TIMEOUT_MS = 20, /* a block is handed over within twice this, which INTERFACE_LATENCY allows for */
};

enum interface_state { INTERFACE_UP, INTERFACE_DOWN, INTERFACE_GONE, INTERFACE_UNFIT };

struct interface {
    pcap_t *pcap;
    char name[IFNAMSIZ];
    bool is_any;
    uint32_t link;
    unsigned short hardware; /* its ARPHRD_ type */
    enum interface_state state;
    struct pcap_stat counted;
    uint32_t read; /* wraps, as libpcap's counts do */
    const struct warner *warner;
};

static bool explain_failure(const struct interface *interface, int status, struct error *error)
{
    const char *name = interface->name, *detail = pcap_geterr(interface->pcap);

    switch (status) {
    case PCAP_ERROR_NO_SUCH_DEVICE: /* not wrong usage: at boot it may be yet to appear */
        return error_failed(error, "%s: no such interface; \"ip link\" lists them", name);
    case PCAP_ERROR_PERM_DENIED:
    case PCAP_ERROR_PROMISC_PERM_DENIED:
        return error_failed(error, "%s: no permission to capture; start as root, or with CAP_NET_RAW", name);
    case PCAP_ERROR_IFACE_NOT_UP:
        return error_failed(error, "%s: the interface is down; bring it up with \"ip link set %s up\"", name, name);
    default:
        return error_failed(error, "%s: cannot capture: %s", name, *detail ? detail : pcap_statustostr(status));
    }
}

static bool activate(struct interface *interface, size_t ring_size, struct error *error)
{
    pcap_t *pcap = interface->pcap;
    char reason[PCAP_ERRBUF_SIZE];

    pcap_set_snaplen(pcap, SNAP_LENGTH);
    pcap_set_promisc(pcap, !interface->is_any);
    pcap_set_timeout(pcap, BLOCK_TIMEOUT_MS);
    pcap_set_buffer_size(pcap, (int)ring_size);

    int status = pcap_activate(pcap);
    if (status < 0)
        return explain_failure(interface, status, error);
    if (status > 0)
        warner_say(interface->warner, "%s: %s", interface->name, pcap_geterr(pcap));
    if (pcap_setnonblock(pcap, 1, reason))
        return error_failed(error, "%s: cannot capture: %s", interface->name, reason);
    interface->link = pcap_datalink(pcap) == DLT_RAW ? LINK_RAW : (uint32_t)pcap_datalink(pcap);
    return link_check(interface->link, error) || error_prefix(error, "%s", interface->name);
}

static bool set_filter(struct interface *interface, const char *filter, struct error *error)
{
    struct bpf_program program;

    if (pcap_compile(interface->pcap, &program, filter, 1, PCAP_NETMASK_UNKNOWN))
        return error_usage(error, "%s: filter \"%.200s\": %s; see pcap-filter(7)", interface->name, filter,
                           pcap_geterr(interface->pcap));

    int status = pcap_setfilter(interface->pcap, &program);
    pcap_freecode(&program);
    return !status || explain_failure(interface, status, error);
}

/* One of the SIOCGIF requests, by name. */
static bool ask_kernel(const struct interface *interface, unsigned long request, struct ifreq *answer)
{
    *answer = (struct ifreq){0};
    memcpy(answer->ifr_name, interface->name, sizeof interface->name);
    return !ioctl(interface_descriptor(interface), request, answer);
}

/* The index is -1 once the interface has been deleted. */
static struct sockaddr_ll bound_address(const struct interface *interface)
{
    struct sockaddr_ll address = {0};
    socklen_t size = sizeof address;

    getsockname(interface_descriptor(interface), (struct sockaddr *)&address, &size);
    return address;
}

struct interface *interface_open(const char *name, const struct interface_options *options, const struct warner *warner,
                                 struct error *error)
{
    char reason[PCAP_ERRBUF_SIZE];

    if (!*name || strlen(name) >= IFNAMSIZ) {
        error_usage(error, "\"%.100s\": no such interface; \"ip link\" lists them", name);
        return NULL;
    }

    struct interface *interface = memory_alloc(1, sizeof *interface);
    *interface =
        (struct interface){.pcap = pcap_create(name, reason), .is_any = !strcmp(name, "any"), .warner = warner};
    memcpy(interface->name, name, strlen(name) + 1);
    if (!interface->pcap)
        error_failed(error, "%s: cannot capture: %s", name, reason);
    if (!interface->pcap || !activate(interface, options->ring_size, error) ||
        !set_filter(interface, options->filter, error)) {
        interface_close(interface);
        return NULL;
    }
    interface->hardware = bound_address(interface).sll_hatype;
    return interface;
}

void interface_close(struct interface *interface)
{
    if (interface->pcap)
        pcap_close(interface->pcap);
    free(interface);
}

int interface_descriptor(const struct interface *interface)
{
    return pcap_get_selectable_fd(interface->pcap);
}

enum source_status interface_read(struct interface *interface, struct packet *packet, struct error *error)
{
    struct pcap_pkthdr *header;
    const u_char *data;
    int status = pcap_next_ex(interface->pcap, &header, &data);

    if (status == 1) {
        interface->read++;
        *packet = (struct packet){header->ts.tv_sec * SECOND + header->ts.tv_usec, data, header->caplen, header->len,
                                  interface->link};
        return SOURCE_PACKET;
    }
    /* libpcap calls a deleted or renamed interface an error, but the socket and its ring are still good. */
    if (!status || !ask_kernel(interface, SIOCGIFINDEX, &(struct ifreq){0}) || bound_address(interface).sll_ifindex < 0)
        return SOURCE_IDLE;
    explain_failure(interface, status, error);
    return SOURCE_ERROR;
}

/* Only making a packet socket takes privilege. Moving it to another interface takes none. */
static enum interface_state rebind(struct interface *interface)
{
    struct ifreq index, hardware;
    int descriptor = interface_descriptor(interface);

    if (!ask_kernel(interface, SIOCGIFINDEX, &index) || !ask_kernel(interface, SIOCGIFHWADDR, &hardware))
        return INTERFACE_GONE;
    if (hardware.ifr_hwaddr.sa_family != interface->hardware)
        return INTERFACE_UNFIT;

    struct sockaddr_ll address = {AF_PACKET, htons(ETH_P_ALL), .sll_ifindex = index.ifr_ifindex};
    struct packet_mreq promiscuous = {.mr_ifindex = index.ifr_ifindex, .mr_type = PACKET_MR_PROMISC};
    if (setsockopt(descriptor, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &promiscuous, sizeof promiscuous) ||
        bind(descriptor, (struct sockaddr *)&address, sizeof address))
        return errno == ENODEV ? INTERFACE_GONE : INTERFACE_UNFIT;
    return INTERFACE_UP;
}

static enum interface_state find_state(struct interface *interface)
{
    struct ifreq request = {.ifr_ifindex = bound_address(interface).sll_ifindex};
    int descriptor = interface_descriptor(interface);

    if (request.ifr_ifindex < 0) {
        enum interface_state state = rebind(interface);

        if (state != INTERFACE_UP)
            return state;
        request.ifr_ifindex = bound_address(interface).sll_ifindex;
    }
    /* By index, since the interface may have been renamed. */
    if (ioctl(descriptor, SIOCGIFNAME, &request) || ioctl(descriptor, SIOCGIFFLAGS, &request))
        return INTERFACE_GONE;
    return request.ifr_flags & IFF_RUNNING ? INTERFACE_UP : INTERFACE_DOWN;
}

bool interface_check(struct interface *interface)
{
    static const char *const news[] = {
        [INTERFACE_UP] = "is up again",
        [INTERFACE_DOWN] = "is down or has no carrier; waiting for it",
        [INTERFACE_GONE] = "has been deleted; waiting for a new interface of that name",
        [INTERFACE_UNFIT] = "is back as another kind of interface, and cannot be reopened; restart the sensor",
    };
    enum interface_state state = interface->is_any ? INTERFACE_UP : find_state(interface);

    if (state != interface->state)
        warner_say(interface->warner, "%s %s", interface->name, news[state]);
    interface->state = state;
    return state == INTERFACE_UP;
}

/* libpcap's counts have 32 bits and wrap. The interface's own start again when it is made anew. */
static uint32_t growth(uint32_t before, uint32_t now)
{
    return now - before <= INT32_MAX ? now - before : 0;
}

void interface_count_drops(struct interface *interface, struct source_stats *stats)
{
    struct pcap_stat now;

    if (pcap_stats(interface->pcap, &now))
        return;
    stats->kernel_drops += growth(interface->counted.ps_drop, now.ps_drop);
    stats->interface_drops += growth(interface->counted.ps_ifdrop, now.ps_ifdrop);
    interface->counted = now;
}

bool interface_is_drained(const struct interface *interface)
{
    return interface->read + interface->counted.ps_drop == interface->counted.ps_recv;
}

bool interface_shut(struct interface *interface, struct error *error)
{
    /* Not pcap_setfilter(), which would also apply the filter to what is already in the ring. */
    struct sock_filter reject = {.code = BPF_RET | BPF_K};
    struct sock_fprog program;

    memset(&program, 0, sizeof program);
    program.len = 1;
    program.filter = &reject;
    return !setsockopt(interface_descriptor(interface), SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) ||
           error_failed(error, "%s: cannot end the capture: %s", interface->name, strerror(errno));
}
