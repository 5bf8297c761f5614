/* Who talks to whom, as a key that is the same for a query and its replies. It has no padding, so it can be hashed. */
#pragma once

#include "decode/message.h"

struct conversation {
    struct address client, server;
    uint16_t client_port, server_port;
    uint16_t id, stream;
};

static inline struct conversation conversation_of(const struct message *m)
{
    uint16_t stream = (m->marks & MESSAGE_STREAM) != 0;

    if (m->flags & FLAG_RESPONSE)
        return (struct conversation){m->destination, m->source, m->destination_port, m->source_port, m->id, stream};
    return (struct conversation){m->source, m->destination, m->source_port, m->destination_port, m->id, stream};
}

static inline bool asks_for_transfer(const struct message *message)
{
    return message->marks & MESSAGE_QUESTION && (message->qtype == TYPE_AXFR || message->qtype == TYPE_IXFR);
}
