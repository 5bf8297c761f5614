#include "capture/live/filter.h"

#include <pcap/pcap.h>
#include <stdlib.h>

#include "base/memory.h"
#include "tests/support.h"

/* An Ethernet frame, with the fields that the filter reads. */
struct frame {
    uint16_t type;
    uint8_t protocol;
    uint16_t port, fragment;
};

static void compile(struct bpf_program *program, int link, const uint16_t ports[2])
{
    pcap_t *pcap = pcap_open_dead(link, 65535);
    char *text = filter_default(ports, 2);

    cr_assert(!pcap_compile(pcap, program, text, 1, PCAP_NETMASK_UNKNOWN), "link %d: %s", link, pcap_geterr(pcap));
    free(text);
    pcap_close(pcap);
}

static bool passes(struct frame frame, const uint16_t ports[2])
{
    uint8_t bytes[100] = {[12] = frame.type >> 8, frame.type & 0xff, 0x45}, *ip = bytes + 14;
    bool is_v6 = frame.type == 0x86dd;
    struct bpf_program program;

    memcpy(ip + 6, (uint8_t[]){frame.fragment >> 8, frame.fragment & 0xff}, 2);
    ip[is_v6 ? 6 : 9] = frame.protocol;
    memcpy(ip + (is_v6 ? 42 : 22), (uint8_t[]){frame.port >> 8, frame.port & 0xff}, 2);
    compile(&program, DLT_EN10MB, ports);

    bool result = pcap_offline_filter(&program, &(struct pcap_pkthdr){.caplen = 100, .len = 100}, bytes);
    pcap_freecode(&program);
    return result;
}

static const uint16_t usual[2];

Test(filter, compiles_on_every_link_type)
{
    const int links[] = {DLT_EN10MB, DLT_LINUX_SLL, DLT_LINUX_SLL2, DLT_RAW, DLT_NULL, DLT_LOOP, DLT_IPV4, DLT_IPV6};

    for (size_t i = 0; i < COUNT_OF(links); i++) {
        struct bpf_program program;

        compile(&program, links[i], usual);
        pcap_freecode(&program);
    }
}

Test(filter, passes_whatever_may_hold_dns)
{
    const struct frame over_ip[] = {{0, 17, 53, 0},    {0, 6, 53, 0}, {0, 17, 4789, 0}, {0, 17, 6081, 0},
                                    {0, 17, 37008, 0}, {0, 47, 0, 0}, {0, 4, 0, 0},     {0, 41, 0, 0}};
    const uint16_t types[] = {0x8100, 0x88a8, 0x9100, 0x8847, 0x8848, 0x8864};
    const uint8_t extensions[] = {0, 43, 44, 51, 60};

    for (size_t i = 0; i < COUNT_OF(over_ip); i++) {
        cr_assert(passes((struct frame){0x0800, over_ip[i].protocol, over_ip[i].port, 0}, usual), "IPv4, row %zu", i);
        cr_assert(passes((struct frame){0x86dd, over_ip[i].protocol, over_ip[i].port, 0}, usual), "IPv6, row %zu", i);
    }
    for (size_t i = 0; i < COUNT_OF(types); i++)
        cr_assert(passes((struct frame){.type = types[i]}, usual), "type %x", types[i]);
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        cr_assert(passes((struct frame){0x86dd, extensions[i], 0, 0}, usual), "header %d", extensions[i]);
    cr_assert(passes((struct frame){0x0800, 17, 53, 0x2000}, usual), "a first fragment");
    cr_assert(passes((struct frame){0x0800, 17, 0, 185}, usual), "a later fragment");
}

Test(filter, stops_other_traffic)
{
    cr_assert_not(passes((struct frame){0x0800, 6, 443, 0x4000}, usual));
    cr_assert_not(passes((struct frame){0x86dd, 17, 443, 0}, usual));
    cr_assert_not(passes((struct frame){0x0800, 1, 0, 0}, usual));
    cr_assert_not(passes((struct frame){.type = 0x0806}, usual));
}

Test(filter, given_ports_replace_53)
{
    const uint16_t ports[2] = {5300, 5301};

    cr_assert(passes((struct frame){0x0800, 17, 5300, 0}, ports));
    cr_assert(passes((struct frame){0x86dd, 6, 5301, 0}, ports));
    cr_assert_not(passes((struct frame){0x0800, 17, 53, 0}, ports));
}
