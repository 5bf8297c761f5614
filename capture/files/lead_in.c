#include "capture/files/lead_in.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { MOST_BYTES = 16 << 20 };

/* The data of a log's packet is a struct, so each one starts aligned. */
static size_t room_for(const struct packet *packet)
{
    size_t unit = _Alignof(struct packet);

    return sizeof *packet + (packet->size + unit - 1) / unit * unit;
}

void lead_in_add(struct lead_in *lead_in, const struct packet *packet)
{
    size_t size = room_for(packet);

    if (lead_in->size + size > MOST_BYTES || llabs(packet->time - lead_in->last) > LEAD_IN_SPAN)
        lead_in->size = 0;
    if (lead_in->size + size > lead_in->capacity) {
        lead_in->capacity = lead_in->size + size + MIN_OF(lead_in->size, MOST_BYTES / 8);
        lead_in->bytes = memory_resize(lead_in->bytes, lead_in->capacity, 1);
    }
    memcpy(mempcpy(lead_in->bytes + lead_in->size, packet, sizeof *packet), packet->data, packet->size);
    lead_in->size += size;
    lead_in->last = packet->time;
}

bool lead_in_take(struct lead_in *lead_in, struct packet *packet)
{
    if (lead_in->taken == lead_in->size)
        return false;
    memcpy(packet, lead_in->bytes + lead_in->taken, sizeof *packet);
    packet->data = lead_in->bytes + lead_in->taken + sizeof *packet;
    lead_in->taken += room_for(packet);
    return true;
}

void lead_in_free(struct lead_in *lead_in)
{
    free(lead_in->bytes);
    *lead_in = (struct lead_in){0};
}
