#include "capture/live/filter.h"

#include <stdlib.h>

#include "base/memory.h"

/*
 * Whatever hides its ports from a fixed offset passes whole, and the decoder looks inside.
 *
 * The keywords vlan, mpls and pppoes are avoided: each shifts the offsets of all that follows it, and is an error on
 * some link types. Linux takes the outer VLAN tag off before it filters, so a frame with one tag is judged by its
 * ports.
 */
static const char wrapped[] =
    "ip[6:2] & 0x1fff != 0"                                               /* fragments after the first */
    " or ip proto 4 or ip proto 41 or ip proto 47 or ip proto 51"         /* IP in IP, GRE with ERSPAN, AH */
    " or ip6[6] = 4 or ip6[6] = 41 or ip6[6] = 47 or ip6[6] = 51"         /* the same over IPv6 */
    " or ip6[6] = 0 or ip6[6] = 43 or ip6[6] = 44 or ip6[6] = 60"         /* extension headers, with fragments */
    " or udp port 4789 or udp port 8472"                                  /* VXLAN, and Linux's port for it */
    " or udp port 6081 or udp port 37008"                                 /* Geneve, TZSP */
    " or ether proto 0x8100 or ether proto 0x88a8 or ether proto 0x9100"  /* further VLAN tags */
    " or ether proto 0x8847 or ether proto 0x8848 or ether proto 0x8864"; /* MPLS, PPPoE */

static char *with_port(char *rest, unsigned port)
{
    char *text = memory_printf("udp port %u or tcp port %u or %s", port, port, rest);

    free(rest);
    return text;
}

char *filter_default(const uint16_t *ports, size_t most)
{
    char *text = memory_strdup(wrapped);

    if (!most || !ports[0])
        return with_port(text, 53);
    for (size_t i = 0; i < most && ports[i]; i++)
        text = with_port(text, ports[i]);
    return text;
}
