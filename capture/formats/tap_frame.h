/* Unpacks one dnstap frame, without allocating. */
#pragma once

#include <stdalign.h>

#include "base/address.h"
#include "base/cursor.h"

enum tap_side { TAP_OTHER, TAP_CLIENT_SIDE, TAP_UPSTREAM };

/* A query or a response, seen in the direction in which it went. What the frame leaves out is zero. */
struct tap_frame {
    enum tap_side side;
    bool stream;
    int64_t time;
    struct address source, destination;
    uint16_t source_port, destination_port;
    struct cursor wire; /* points into the scratch */
};

/* Room for a query and a response of the greatest size, and the other fields. */
struct tap_scratch {
    size_t used;
    alignas(8) uint8_t bytes[160 << 10];
};

/* False if the frame is malformed. */
bool tap_frame_unpack(struct tap_frame *out, struct tap_scratch *scratch, const uint8_t *data, size_t size);
