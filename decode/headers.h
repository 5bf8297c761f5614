/* Walks a packet's links, tags and tunnels down to the innermost UDP datagram, TCP segment or IP fragment. */
#pragma once

#include "base/cursor.h"
#include "decode/decoder.h"
#include "decode/verdict.h"

enum { PACKET_MAX_TUNNELS = 8, PACKET_MAX_HEADERS = 64 };

enum payload_kind { PAYLOAD_SKIPPED, PAYLOAD_UDP, PAYLOAD_TCP, PAYLOAD_FRAGMENT };

struct headers {
    const struct decoder_options *options; /* with at least one port */
    struct cursor in;                      /* in the end, the payload */
    uint32_t missing;                      /* bytes after `in` that the snap length cut off */
    enum verdict verdict;                  /* of PAYLOAD_SKIPPED */
    unsigned tunnels, count;               /* passed so far */
    uint64_t path; /* a digest of what differs from hop to hop: link addresses, tags, tunnels and TTLs */

    struct address source, destination;
    uint32_t ip_id; /* 0 if there is none */
    uint8_t protocol;
    bool more_fragments;
    uint16_t fragment_offset;

    uint16_t source_port, destination_port;
    uint32_t sequence, acknowledged;
    uint8_t tcp_flags;
};

/* UDP and TCP are found only with a DNS port at either end. */
enum payload_kind headers_of_packet(struct headers *headers, const struct decoder_options *options,
                                    const struct packet *packet);

/* Goes on from the fragment that completed a datagram, with the payload of the whole. */
enum payload_kind headers_of_datagram(struct headers *headers, struct cursor payload);
