#pragma once

#include <stdint.h>

/* Not a LINKTYPE_ value: the packet is one dnstap frame. */
#define LINK_DNSTAP UINT32_C(0x10000)
/*
 * Nor this: the packet is a message that its source has decoded, as decode/parcel.h lays it out. Its first 8 bytes
 * are its identity for the ledger. No file can claim to hold one, since a file's link types have 16 bits.
 */
#define LINK_MESSAGE UINT32_C(0x10001)

/* What it points to belongs to the source, and lasts until its next packet. */
struct packet {
    int64_t time;
    const uint8_t *data;
    /* These lie apart, or a compiler copies two as one, which stalls the processor if they were just written. */
    _Alignas(8) uint32_t size;      /* as captured */
    _Alignas(8) uint32_t wire_size; /* before the snap length cut it */
    _Alignas(8) uint32_t link;      /* a LINKTYPE_ value as in pcap files, or one of the two above */
};

/* A time from a file or a frame, held to the years 1970 to 2106 so that no arithmetic on it can overflow. */
static inline int64_t packet_time(uint64_t seconds, uint32_t microseconds)
{
    return (int64_t)(seconds < UINT32_MAX ? seconds : UINT32_MAX) * 1000000 +
           (microseconds < 1000000 ? microseconds : 999999);
}
