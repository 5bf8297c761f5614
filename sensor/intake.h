/* From the sensor's flags to its open source of packets. */
#pragma once

#include "capture/live/live.h"
#include "cli/command.h"
#include "decode/decoder.h"
#include "sensor/privilege.h"

/* --interface, --filter, --ring, --dnstap and --dnstap-group. */
extern const struct flag intake_flags[];

struct intake {
    struct live_source *source;
    char *name; /* for people: "eth1, eth2" */
};

/* A socket is made for `account`. Changes in the state of the source go to the log. */
bool intake_open(struct intake *intake, const struct settings *settings, const struct decoder_options *decoding,
                 const struct account *account, struct error *error);
/* Also takes a zeroed intake. */
void intake_close(struct intake *intake);
