#include "capture/link.h"

#include <pcap/pcap.h>

bool link_is_supported(uint32_t link)
{
    switch (link) {
    case LINK_NULL:
    case LINK_ETHERNET:
    case LINK_PPP:
    case LINK_OLD_RAW:
    case LINK_OPENBSD_RAW:
    case LINK_PPP_HDLC:
    case LINK_PPPOE:
    case LINK_RAW:
    case LINK_CISCO_HDLC:
    case LINK_LOOP:
    case LINK_SLL:
    case LINK_IPV4:
    case LINK_IPV6:
    case LINK_SLL2:
        return true;
    default:
        return false;
    }
}

bool link_check(uint32_t link, struct error *error)
{
    if (link_is_supported(link))
        return true;

    const char *name = pcap_datalink_val_to_name((int)link);
    return error_failed(error, "link type %u (%s) is not supported; capture on an Ethernet interface, or on \"any\"",
                        link, name ? name : "unknown");
}
