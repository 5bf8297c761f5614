#include "nat/payload.h"

#include "base/cursor.h"
#include "base/index.h"

enum { TYPE_SIG = 24, TYPE_TSIG = 250 };

size_t payload_name_at(const struct payload *payload, size_t at, struct name_buffer *out)
{
    size_t after = 0, floor = at, jumps = 0;

    out->size = 0;
    while (at < payload->size) {
        size_t length = payload->wire[at];

        if (!length)
            return after ? after : at + 1;
        if (length >= DNS_POINTER && at + 1 < payload->size) {
            after = after ? after : at + 2;
            at = (length - DNS_POINTER) << 8 | payload->wire[at + 1];
            if (at >= floor || ++jumps > NAME_MAX_LABELS)
                return 0;
            floor = at;
            continue;
        }
        if (length > NAME_MAX_LABEL || at + length >= payload->size || out->size + length >= NAME_MAX_SIZE)
            return 0;
        memcpy(out->wire + out->size, payload->wire + at, length + 1);
        out->size = (uint8_t)(out->size + length + 1);
        at += length + 1;
    }
    return 0;
}

/* No label is long enough for its length to be taken for a capital. */
static struct name fold(struct name_buffer *name)
{
    for (size_t i = 0; i < name->size; i++)
        if (name->wire[i] >= 'A' && name->wire[i] <= 'Z')
            name->wire[i] += 'a' - 'A';
    return name_of(name);
}

struct name payload_folded_name(const struct payload *payload, size_t at, struct name_buffer *out)
{
    payload_name_at(payload, at, out);
    return fold(out);
}

size_t payload_layout(const struct payload *payload, const struct rr *record, struct data_layout *layout)
{
    static const struct data_layout layouts[] = {
        [TYPE_NS] = {0, 0, 1, true},     [3 /* MD */] = {0, 0, 1, true},      [4 /* MF */] = {0, 0, 1, true},
        [TYPE_CNAME] = {0, 0, 1, true},  [TYPE_SOA] = {0, 0, 2, true},        [7 /* MB */] = {0, 0, 1, true},
        [8 /* MG */] = {0, 0, 1, true},  [9 /* MR */] = {0, 0, 1, true},      [TYPE_PTR] = {0, 0, 1, true},
        [TYPE_MX] = {2, 0, 1, true},     [14 /* MINFO */] = {0, 0, 2, true},  [17 /* RP */] = {0, 0, 2, false},
        [TYPE_SIG] = {18, 0, 1, false},  [18 /* AFSDB */] = {2, 0, 1, false}, [21 /* RT */] = {2, 0, 1, false},
        [TYPE_SRV] = {6, 0, 1, false},   [26 /* PX */] = {2, 0, 2, false},    [30 /* NXT */] = {0, 0, 1, false},
        [TYPE_DNAME] = {0, 0, 1, false}, [35 /* NAPTR */] = {4, 3, 1, false}, [36 /* KX */] = {2, 0, 1, false},
    };
    struct cursor in = cursor_over(payload->wire + record->data_at, record->data_size);

    *layout = record->type < COUNT_OF(layouts) && record->data_size ? layouts[record->type] : (struct data_layout){0};
    cursor_take(&in, layout->skip);
    for (unsigned i = 0; i < layout->strings; i++)
        cursor_take(&in, cursor_u8(&in));
    return (size_t)(in.at - payload->wire);
}

static bool has_sound_names(const struct payload *payload, const struct rr *record)
{
    struct data_layout layout;
    struct name_buffer name;
    size_t at = payload_layout(payload, record, &layout);

    for (unsigned i = 0; at && i < layout.names; i++)
        at = payload_name_at(payload, at, &name);
    return at && at <= (size_t)record->data_at + record->data_size;
}

/* Reads what follows the class. Gives the type of the RRset that the record belongs to, or signs. */
static uint16_t read_data(const struct payload *payload, struct cursor *in, struct rr *record)
{
    record->ttl = cursor_u32(in);
    record->data_size = cursor_u16(in);
    record->data_at = (uint16_t)(in->at - payload->wire);

    const uint8_t *data = cursor_take(in, record->data_size);
    if (in->failed || !has_sound_names(payload, record)) {
        cursor_fail(in);
        return 0;
    }
    if (record->class == CLASS_IN && record->type == TYPE_A && record->data_size == 4) {
        record->address = address_from_v4(data);
        record->has_address = true;
    } else if (record->class == CLASS_IN && record->type == TYPE_AAAA && record->data_size == 16) {
        record->address = address_from_v6(data);
        record->has_address = !address_is_v4(&record->address); /* or ::ffff:10.0.0.1 would match an IPv4 binding */
    }
    return rr_is_signature(record) && record->data_size >= 2 ? (uint16_t)(data[0] << 8 | data[1]) : record->type;
}

static void read_record(struct payload *payload, struct cursor *in, enum rr_section section)
{
    struct rr *record = VECTOR_ADD(&payload->list);
    struct name_buffer owner;

    record->section = section;
    record->owner_at = (uint16_t)(in->at - payload->wire);

    size_t after = payload_name_at(payload, record->owner_at, &owner);
    if (!after) {
        cursor_fail(in);
        return;
    }
    in->at = payload->wire + after;
    record->type = cursor_u16(in);
    record->class = cursor_u16(in);

    uint16_t type = section == RR_QUESTION ? record->type : read_data(payload, in, record);
    uint16_t kind[] = {type, record->class, (uint16_t)section};
    record->owner = XXH3_64bits(owner.wire, fold(&owner).size);
    record->set = XXH3_64bits_withSeed(kind, sizeof kind, record->owner);
}

static int compare_sets(const void *left, const void *right)
{
    const struct rr *a = *(struct rr *const *)left, *b = *(struct rr *const *)right;

    return a->set != b->set ? COMPARE(a->set, b->set) : COMPARE(a, b);
}

bool payload_read(struct payload *payload, const uint8_t *wire, size_t size)
{
    struct cursor in = cursor_over(wire, size);
    uint16_t counts[RR_ADDITIONAL + 1];

    arena_free(&payload->arena);
    payload->list.count = payload->by_set.count = 0;
    payload->wire = wire;
    payload->size = size;
    cursor_u16(&in);
    payload->flags = cursor_u16(&in);
    for (size_t section = 0; section < COUNT_OF(counts); section++)
        counts[section] = cursor_u16(&in);
    for (size_t section = 0; section < COUNT_OF(counts); section++)
        for (unsigned i = 0; i < counts[section] && !in.failed; i++)
            read_record(payload, &in, (enum rr_section)section);
    payload->torn = in.failed && payload->flags & FLAG_TRUNCATED && payload->list.count > counts[RR_QUESTION];
    payload->list.count -= payload->torn;
    if ((in.failed && !payload->torn) || size > PAYLOAD_MAX_SIZE) {
        payload->list.count = 0;
        return false;
    }
    VECTOR_EACH (record, &payload->list)
        *VECTOR_ADD(&payload->by_set) = record;
    VECTOR_SORT(&payload->by_set, compare_sets);
    return true;
}

void payload_free(struct payload *payload)
{
    VECTOR_FREE(&payload->list);
    VECTOR_FREE(&payload->by_set);
    arena_free(&payload->arena);
}

static struct rrset set_from(const struct payload *payload, size_t first, uint64_t set)
{
    size_t end = first;

    while (end < payload->by_set.count && payload->by_set.at[end]->set == set)
        end++;
    return (struct rrset){end > first ? payload->by_set.at + first : NULL, end - first};
}

bool payload_next_set(const struct payload *payload, struct rrset *set)
{
    size_t first = set->at ? (size_t)(set->at - payload->by_set.at) + set->count : 0;

    if (first == payload->by_set.count)
        return false;
    *set = set_from(payload, first, payload->by_set.at[first]->set);
    return true;
}

struct rrset payload_find_set(const struct payload *payload, uint64_t set)
{
    size_t low = 0, high = payload->by_set.count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (payload->by_set.at[middle]->set < set)
            low = middle + 1;
        else
            high = middle;
    }
    return set_from(payload, low, set);
}

struct rr *payload_question(const struct payload *payload)
{
    return payload->list.count && payload->list.at->section == RR_QUESTION ? payload->list.at : NULL;
}

const struct rr *payload_opt(const struct payload *payload)
{
    VECTOR_EACH (record, &payload->list)
        if (record->section == RR_ADDITIONAL && record->type == TYPE_OPT)
            return record;
    return NULL;
}

struct rr *payload_seal(const struct payload *payload)
{
    struct rr *last = payload->list.count ? &payload->list.at[payload->list.count - 1] : NULL;

    if (!last || last->section != RR_ADDITIONAL)
        return NULL;
    return last->type == TYPE_TSIG || (last->type == TYPE_SIG && last->class != CLASS_IN) ? last : NULL;
}

bool rr_is_signature(const struct rr *record)
{
    return record->section != RR_QUESTION && (record->type == TYPE_RRSIG || record->type == TYPE_SIG);
}

bool payload_reverse_address(const struct payload *payload, const struct rr *record, struct address *out)
{
    struct name_buffer buffer;
    struct prefix prefix;

    if (record->type != TYPE_PTR || record->class != CLASS_IN)
        return false;

    struct name owner = payload_folded_name(payload, record->owner_at, &buffer);
    if (!prefix_from_reverse_name(&prefix, owner) || prefix.bits < 128)
        return false;
    *out = prefix.address;
    return address_is_v4(out) == name_is_under(owner, NAME_LITERAL("\7in-addr\4arpa"));
}

void payload_rename(struct payload *payload, struct rr *record, struct name owner)
{
    record->new_owner = name_copy(&payload->arena, owner);
}
