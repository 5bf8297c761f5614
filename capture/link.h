/* The link types that can be decoded, by their LINKTYPE_ numbers. */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum link_type {
    LINK_NULL = 0,
    LINK_ETHERNET = 1,
    LINK_PPP = 9,
    LINK_OLD_RAW = 12, /* DLT_RAW on most systems, which some programs write to files */
    LINK_OPENBSD_RAW = 14,
    LINK_PPP_HDLC = 50,
    LINK_PPPOE = 51,
    LINK_RAW = 101,
    LINK_CISCO_HDLC = 104,
    LINK_LOOP = 108,
    LINK_SLL = 113,
    LINK_ERF = 197, /* only within pcapng, whose reader unwraps it */
    LINK_IPV4 = 228,
    LINK_IPV6 = 229,
    LINK_SLL2 = 276,
};

bool link_is_supported(uint32_t link);
/* The same, with an error that names the link type. */
bool link_check(uint32_t link, struct error *error);
