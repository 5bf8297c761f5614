/* The sensor's source of packets: interfaces, or a dnstap socket. */
#pragma once

#include "base/vector.h"
#include "capture/live/live.h"
#include "decode/decoder.h"
#include "sensor/privilege.h"

/* It has interfaces or a socket, and not both. */
struct intake_options {
    VECTOR(const char *) interfaces;
    const char *filter; /* or NULL, for one that passes all that may be DNS */
    size_t ring_size;

    const char *dnstap;
    struct account owner; /* of that socket */
};

struct intake {
    struct live_source *source;
    char *name; /* for people: "eth1, eth2" */
};

/* Changes in the state of the source go to the log. */
bool intake_open(struct intake *intake, const struct intake_options *options, const struct decoder_options *decoding,
                 struct error *error);
/* Also takes a zeroed intake. */
void intake_close(struct intake *intake);
