#include "nat/encode.h"

#include <assert.h>

#include "base/interner.h"

enum { MAX_OFFSET = 0x3fff, FIXED_SIZE = 10 /* type, class, TTL and length */ };

struct writer {
    const struct payload *payload;
    struct encoded *out;
    size_t limit;
    bool full;
    uint16_t counts[RR_ADDITIONAL + 1];
    struct interner suffixes; /* told apart by case, so that compression changes no letter */
    VECTOR(uint16_t) offsets;
};

static void put(struct writer *writer, const void *data, size_t size)
{
    writer->full |= writer->out->size + size > writer->limit;
    if (writer->full)
        return;
    memcpy(writer->out->wire + writer->out->size, data, size);
    writer->out->size += size;
}

static void put_u16(struct writer *writer, size_t value)
{
    uint8_t bytes[2];

    encode_u16(bytes, value);
    put(writer, bytes, sizeof bytes);
}

static void put_label(struct writer *writer, struct name name)
{
    if (writer->out->size <= MAX_OFFSET && interner_add_name(&writer->suffixes, name) == writer->offsets.count)
        *VECTOR_ADD(&writer->offsets) = (uint16_t)writer->out->size;
    put(writer, name.wire, name_first_label(name).size);
}

static void put_whole_name(struct writer *writer, struct name name)
{
    for (; name.size; name = name_parent(name))
        put_label(writer, name);
    put(writer, "", 1);
}

static void put_compressed_name(struct writer *writer, struct name name)
{
    for (; name.size; name = name_parent(name)) {
        uint32_t known = interner_find_name(&writer->suffixes, name);

        if (known < writer->offsets.count) {
            put_u16(writer, DNS_POINTER << 8 | writer->offsets.at[known]);
            return;
        }
        put_label(writer, name);
    }
    put(writer, "", 1);
}

static void put_data(struct writer *writer, const struct rr *record)
{
    const struct payload *payload = writer->payload;
    struct data_layout layout;
    struct name_buffer name;
    size_t at = payload_layout(payload, record, &layout);

    put(writer, payload->wire + record->data_at, at - record->data_at);
    for (unsigned i = 0; i < layout.names; i++) {
        at = payload_name_at(payload, at, &name);
        (layout.compress ? put_compressed_name : put_whole_name)(writer, name_of(&name));
    }
    put(writer, payload->wire + at, (size_t)record->data_at + record->data_size - at);
}

/* Writes the record's TTL and address into a copy of it whose data starts at `data`. */
static void apply_edits(uint8_t *data, const struct rr *record)
{
    encode_u32(data - 6, record->ttl);
    if (record->has_address)
        memcpy(data, record->address.bytes + sizeof record->address - record->data_size, record->data_size);
}

static void put_record(struct writer *writer, const struct rr *record)
{
    struct name_buffer owner;

    payload_name_at(writer->payload, record->owner_at, &owner);
    put_compressed_name(writer, record->new_owner.size ? record->new_owner : name_of(&owner));
    if (record->section == RR_QUESTION) {
        put_u16(writer, record->type);
        put_u16(writer, record->class);
        return;
    }
    put(writer, writer->payload->wire + record->data_at - FIXED_SIZE, FIXED_SIZE);

    size_t data_at = writer->out->size;
    put_data(writer, record);
    if (writer->full)
        return;
    encode_u16(writer->out->wire + data_at - 2, writer->out->size - data_at);
    apply_edits(writer->out->wire + data_at, record);
}

/* Writes the records that come before `end`, and `opt`. Gives the start of the first RRset not to fit, or NULL. */
static const struct rr *put_message(struct writer *writer, const struct rr *end, const struct rr *opt)
{
    const struct rr *set = NULL;

    put(writer, writer->payload->wire, DNS_HEADER_SIZE);
    VECTOR_EACH (record, &writer->payload->list) {
        if (record->dropped || (record >= end && record != opt))
            continue;
        if (record != opt && (!set || set->set != record->set))
            set = record;
        put_record(writer, record);
        if (writer->full)
            return set ? set : record;
        writer->counts[record->section]++;
    }
    for (size_t section = 0; section < COUNT_OF(writer->counts); section++)
        encode_u16(writer->out->wire + 4 + 2 * section, writer->counts[section]);
    return NULL;
}

/* The OPT record outlasts the others, unless it is too big by itself. Each try has less to write than the last. */
static void rebuild(struct encoded *out, const struct payload *payload, size_t limit)
{
    const struct rr *end = payload->list.at + payload->list.count, *opt = payload_opt(payload), *cut;

    do {
        struct writer writer = {.payload = payload, .out = out, .limit = limit};

        out->size = 0;
        cut = put_message(&writer, end, opt);
        interner_free(&writer.suffixes);
        VECTOR_FREE(&writer.offsets);
        if (cut && (cut == opt || (opt && opt->data_size > limit / 2)))
            opt = NULL;
        end = cut && cut < end ? cut : end;
        out->truncated |= cut != NULL;
    } while (cut);
}

static bool keeps_its_layout(const struct payload *payload)
{
    VECTOR_EACH (record, &payload->list)
        if (record->dropped || record->new_owner.size)
            return false;
    return !payload->torn;
}

void encode_payload(struct encoded *out, const struct payload *payload, size_t limit)
{
    assert(limit >= PAYLOAD_PLAIN_UDP_SIZE);
    out->truncated = false;
    if (payload->list.count && (payload->size > limit || !keeps_its_layout(payload))) {
        rebuild(out, payload, limit);
    } else {
        out->size = MIN_OF(payload->size, limit);
        memcpy(out->wire, payload->wire, out->size);
        VECTOR_EACH (record, &payload->list)
            if (record->section != RR_QUESTION)
                apply_edits(out->wire + record->data_at, record);
    }
    encode_u16(out->wire + 2, payload->flags | (out->truncated ? FLAG_TRUNCATED : 0U));
}
