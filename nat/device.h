/* A NAT device with an ALG. Messages in, messages out: no I/O, and no clock but theirs. */
#pragma once

#include "decode/message.h"
#include "nat/bindings.h"

/* messages = unchanged + rewritten + refused + expired + stranded. The rest say more of those that went on. */
struct device_counts {
    uint64_t messages;
    uint64_t unchanged, rewritten; /* as to the payload */
    uint64_t refused;              /* PTR queries that the ALG answered itself */
    uint64_t expired;              /* PTR replies dropped, their binding gone */
    uint64_t stranded;             /* dropped because the sender's pool was empty */
    uint64_t dropped_records, truncated;
    uint64_t unbound; /* sent to an alias without a binding, which was left as it was */
};

/* A message that the device sends into `realm`. Only its time, ends, id, flags, marks and wire form are set. */
typedef void device_send_fn(void *context, enum realm realm, const struct message *message);

/* The map must outlive the device. */
struct device *device_create(const struct nat_map *map, const struct binding_limits *limits, device_send_fn *send,
                             void *context);
void device_destroy(struct device *device);

/* Takes a message that reaches the device from `realm`, and sends at most one. */
void device_message(struct device *device, enum realm realm, const struct message *message);
/* Takes note of any other packet from `realm`: it commits the bindings of both its ends. */
void device_traffic(struct device *device, enum realm realm, int64_t time, const struct address *source,
                    const struct address *destination);

const struct device_counts *device_counts(const struct device *device);
