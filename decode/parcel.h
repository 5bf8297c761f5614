/* A message that its source has decoded, as bytes that may be copied: what a LINK_MESSAGE packet holds. */
#pragma once

#include "capture/packet.h"
#include "decode/message.h"

struct parcel {
    uint64_t identity;      /* first, where the ledger looks for it */
    struct message message; /* whose pointers mean nothing */
    uint8_t format;         /* its place in log_formats */
    bool with_query;        /* a response that stands for its query too, in a log that has none */
    bool unreadable;        /* no message but its time: a line that is to be counted as skipped */
    uint8_t bytes[];        /* the name, then the wire form */
};

static inline size_t parcel_size(const struct message *message)
{
    return sizeof(struct parcel) + message->qname.size + message->wire_size;
}

/* What one of that size takes when others follow it. */
static inline size_t parcel_room(size_t size)
{
    return (size + 7) / 8 * 8;
}

/* `out` has room for parcel_size(). */
static inline void parcel_pack(struct parcel *out, const struct message *message, uint64_t identity, uint8_t format)
{
    *out = (struct parcel){.identity = identity, .message = *message, .format = format};
    if (message->qname.size)
        memcpy(out->bytes, message->qname.wire, message->qname.size);
    if (message->wire_size)
        memcpy(out->bytes + message->qname.size, message->wire, message->wire_size);
}

static inline struct packet parcel_packet(const struct parcel *parcel)
{
    uint32_t size = (uint32_t)parcel_size(&parcel->message);

    return (struct packet){parcel->message.time, (const uint8_t *)parcel, size, size, LINK_MESSAGE};
}
