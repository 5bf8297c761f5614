#include "nat/audit/trace.h"

/* Besides its own bytes, a message takes a sighting and a place in the pairing, and each record may be a finding. */
enum { MESSAGE_COST = 256, RECORD_COST = 128 };

static uint64_t outline_of_record(const struct payload *payload, const struct rr *record)
{
    struct name_buffer buffer;

    if (record->type != TYPE_PTR && record->type != TYPE_CNAME)
        return record->section == RR_ANSWER && !rr_is_signature(record) ? record->set : 0;
    if (!record->data_size)
        return 0;

    struct name target = payload_folded_name(payload, record->data_at, &buffer);
    return XXH3_64bits(target.wire, target.size);
}

static void describe(struct sighting *sighting, const struct payload *payload)
{
    const struct rr *question = payload_question(payload);

    if (question && payload_reverse_address(payload, question, &sighting->reverse))
        sighting->topic = address_is_v4(&sighting->reverse) ? 2 : 4;
    else if (question)
        sighting->topic = question->set << 1;
    sighting->topic |= (payload->flags & FLAG_RESPONSE) != 0;
    sighting->outline = payload->flags & FLAG_RCODE;
    sighting->payload = hash_bytes(0, payload->wire + 2, payload->size - 2);
    VECTOR_EACH (record, &payload->list) {
        sighting->outline += (uint32_t)outline_of_record(payload, record);
        if (record->has_address && !record->ttl)
            sighting->zero_ttls++;
    }
}

/* Ties a reply to its query. One without a question, as late in a transfer, takes the topic of its exchange. */
static void join_exchange(struct trace *trace, struct sighting *sighting, bool has_question)
{
    uint32_t id = interner_add(&trace->conversations, &sighting->who, sizeof sighting->who);
    uint32_t number = (uint32_t)(sighting - trace->sightings.at);

    if (id == trace->openers.count) {
        *VECTOR_ADD(&trace->openers) = number;
        return;
    }

    const struct sighting *opener = &trace->sightings.at[trace->openers.at[id]];
    if (!(sighting->flags & FLAG_RESPONSE) || (has_question && sighting->topic != (opener->topic | 1))) {
        trace->openers.at[id] = number;
        return;
    }
    sighting->topic = opener->topic | 1;
    sighting->transfer = opener->transfer;
    if (!(opener->flags & FLAG_RESPONSE))
        sighting->query = trace->openers.at[id];
}

void trace_add(struct trace *trace, const struct message *message)
{
    if (message->flags & FLAG_OPCODE || !payload_read(&trace->payload, message->wire, message->wire_size))
        return;

    struct sighting *sighting = VECTOR_ADD(&trace->sightings);
    *sighting = (struct sighting){
        .time = message->time,
        .who = conversation_of(message),
        .wire = arena_copy(&trace->wires, message->wire, message->wire_size),
        .query = INDEX_NONE,
        .partner = INDEX_NONE,
        .size = message->wire_size,
        .flags = message->flags,
        .transfer = asks_for_transfer(message),
    };
    trace->cost += message->wire_size + MESSAGE_COST + RECORD_COST * trace->payload.list.count;
    describe(sighting, &trace->payload);
    join_exchange(trace, sighting, payload_question(&trace->payload));
}

void trace_finish(struct trace *trace)
{
    interner_free(&trace->conversations);
    VECTOR_FREE(&trace->openers);
    payload_free(&trace->payload);
}

void trace_free(struct trace *trace)
{
    trace_finish(trace);
    VECTOR_FREE(&trace->sightings);
    arena_free(&trace->wires);
}
