#include "decode/logs/log.h"

#include "base/index.h"
#include "decode/dns.h"

/* More than a resolver has under way at once, so a log that has responses shows one among so many queries. */
enum { LONGEST_RUN_OF_QUERIES = 10000 };

/* No resolver works on a query for longer. */
#define LONGEST_DELAY (2 * MINUTE)

void log_release(struct log *log)
{
    if (!log->holding)
        return;
    log->holding = false;
    log->format->release(log);
}

/* A later line may have a day beyond the 12th. */
static bool find_date_order(struct log *log, const struct stamp *stamp)
{
    for (struct span ahead = lines_ahead(&log->lines); !span_is_empty(ahead) && !log->clock.order;) {
        struct span line = span_until(&ahead, log->lines.ending);
        struct stamp later;

        if (stamp_take(&line, &later))
            log_clock_knows_order(&log->clock, &later);
    }
    return log->clock.order || log_clock_order_by_age(&log->clock, stamp) ||
           error_usage(&log->failure,
                       "the date %d/%d/%d can be read two ways; give --log-dates day-first or --log-dates month-first",
                       stamp->month, stamp->day, stamp->year);
}

struct log_entry *log_begin(struct log *log, const struct stamp *stamp)
{
    struct log_entry *entry = &log->entry;
    int64_t time;

    log_release(log);
    if (!stamp->form || !(log_clock_knows_order(&log->clock, stamp) || find_date_order(log, stamp)) ||
        !log_clock_settle(&log->clock, stamp, &time))
        return NULL;
    /* Where a log has lines of both kinds, decimals would put a response after the query that it caused. */
    log->coarse = !stamp->fine || (log->coarse && log->format->in_order);
    memset(entry, 0, offsetof(struct log_entry, name.wire));
    entry->time = log->coarse ? time - time % SECOND : time;
    entry->written = stamp->clock;
    entry->flags = FLAG_RECURSION_DESIRED | FLAG_RECURSION_AVAILABLE;
    entry->marks = MESSAGE_QUESTION | MESSAGE_CLIENT_SIDE | (log->format->in_order ? MESSAGE_IN_ORDER : 0);
    entry->lacks = LACKS_ID | LACKS_PORT | LACKS_ANSWERS | LACKS_COUNT | (log->coarse ? LACKS_FINE_CLOCK : 0);
    log->records.size = 0;
    return entry;
}

struct log_entry *log_begin_at(struct log *log, struct span text)
{
    struct stamp stamp;

    return stamp_take(&text, &stamp) ? log_begin(log, &stamp) : NULL;
}

static bool note(struct log_entry *entry, enum message_lack lack, bool known)
{
    if (known)
        entry->lacks &= (uint8_t)~lack;
    return known;
}

bool entry_client(struct log_entry *entry, struct span endpoint, char separator)
{
    return note(entry, LACKS_PORT, field_endpoint(&entry->client, &entry->client_port, endpoint, separator));
}

bool entry_port(struct log_entry *entry, struct span text)
{
    return note(entry, LACKS_PORT, span_u16(text, &entry->client_port));
}

bool entry_id(struct log_entry *entry, struct span text)
{
    return note(entry, LACKS_ID, span_u16(text, &entry->id));
}

bool entry_count(struct log_entry *entry, struct span answers)
{
    return note(entry, LACKS_COUNT, span_u16(answers, &entry->ancount));
}

bool entry_rcode(struct log_entry *entry, struct span text)
{
    uint16_t rcode;

    if (!field_rcode(&rcode, text))
        return false;
    entry->flags = (uint16_t)((entry->flags & ~FLAG_RCODE) | rcode);
    return true;
}

bool entry_question(struct log_entry *entry, struct span name, enum spelling spelling, struct span type)
{
    return !span_is_empty(name) && field_type(&entry->type, type) && field_name(&entry->name, name, spelling);
}

void entry_class(struct log_entry *entry, struct span class)
{
    if (!span_is_empty(class) && !span_is(class, "IN") && !span_is(class, "1"))
        entry->marks |= MESSAGE_OTHER_CLASS;
}

void entry_transport(struct log_entry *entry, struct span transport)
{
    if (span_is(transport, "tcp") || span_is(transport, "TCP"))
        entry->marks |= MESSAGE_STREAM;
}

static uint8_t *put_u16(uint8_t *at, unsigned number)
{
    at[0] = (uint8_t)(number >> 8);
    at[1] = (uint8_t)number;
    return at + 2;
}

static uint8_t *put_name(uint8_t *at, const struct name_buffer *name)
{
    at = mempcpy(at, name->wire, name->size);
    *at = 0;
    return at + 1;
}

void log_records_begin(struct log *log)
{
    struct log_records *records = &log->records;

    memset(records, 0, offsetof(struct log_records, target));
    records->size = DNS_HEADER_SIZE + log->entry.name.size + (size_t)5;
    records->exact = true;
    records->aliased = false;
    log->entry.lacks &= (uint8_t) ~(LACKS_ANSWERS | LACKS_COUNT);
}

void log_record(struct log *log, enum section section, const struct name_buffer *owner, uint16_t type, int64_t ttl,
                struct cursor data)
{
    struct log_records *records = &log->records;
    uint8_t *at = records->wire + records->size;

    assert(records->size && !records->whole && section < SECTION_ADDITIONAL);
    if (records->size + sizeof *owner + 10 + cursor_left(&data) > sizeof records->wire ||
        (section == SECTION_ANSWER && records->counts[SECTION_AUTHORITY]))
        return;
    records->exact &= owner && ttl >= 0;
    if (!owner && records->aliased)
        owner = &records->target;
    at = owner ? put_name(at, owner) : put_u16(at, DNS_POINTER << 8 | DNS_HEADER_SIZE);
    at = put_u16(put_u16(at, type), CLASS_IN);
    at = put_u16(put_u16(at, (unsigned)(MAX_OF(ttl, 0) >> 16)), (unsigned)MAX_OF(ttl, 0));
    at = mempcpy(put_u16(at, (unsigned)cursor_left(&data)), data.at, cursor_left(&data));
    records->size = (size_t)(at - records->wire);
    records->counts[section]++;
}

static struct span last_word(struct span text)
{
    const char *blank = span_last(text, ' ');

    return (struct span){blank ? blank + 1 : text.at, text.end};
}

void log_record_text(struct log *log, enum section section, const struct name_buffer *owner, uint16_t type,
                     struct span data, enum spelling spelling)
{
    uint8_t bytes[6 + sizeof(struct name_buffer)];
    size_t size = type == TYPE_MX ? 2 : type == TYPE_SRV ? 6 : 0;
    struct name_buffer target;
    struct address address;

    if (type == TYPE_A || type == TYPE_AAAA) {
        size = type == TYPE_A ? 4 : 16;
        if (field_address(&address, data) && (type == TYPE_AAAA || address_is_v4(&address)))
            log_record(log, section, owner, type, -1, cursor_over(address.bytes + 16 - size, size));
        return;
    }
    /* These are no answer, and say nothing without their data. */
    if (type == TYPE_RRSIG || type == TYPE_NSEC || type == TYPE_NSEC3)
        return;
    if (size || type == TYPE_CNAME) {
        if (!field_name(&target, size ? last_word(data) : data, spelling))
            target.size = 0;
        size = (size_t)(put_name((uint8_t *)memset(bytes, 0, size) + size, &target) - bytes);
    }
    log_record(log, section, owner, type, -1, cursor_over(bytes, size));
    if (type == TYPE_CNAME) {
        name_store(&log->records.target, name_of(&target));
        log->records.aliased = true;
    }
}

static struct span take_column(struct span *in)
{
    const char *start = (span_skip_blanks(in), in->at);

    while (in->at < in->end && *in->at != ' ' && *in->at != '\t')
        in->at++;
    return (struct span){start, in->at};
}

/* The data of a TXT may hold the separator, and so could pass for further records. */
void log_record_lines(struct log *log, struct span text, char separator)
{
    log_records_begin(log);
    for (uint16_t type = 0; !span_is_empty(text) && type != TYPE_TXT;) {
        struct span record = span_until(&text, separator), name = take_column(&record);
        struct name_buffer owner;

        take_column(&record);
        take_column(&record);
        if (field_type(&type, take_column(&record)) && field_name(&owner, name, SPELT_ESCAPED)) {
            span_skip_blanks(&record);
            log_record_text(log, SECTION_ANSWER, &owner, type, record, SPELT_ESCAPED);
        }
    }
}

bool log_whole_response(struct log *log, size_t size)
{
    struct log_entry *entry = &log->entry;
    struct name_buffer name;
    struct message message;

    if (dns_parse(&message, &name, log->records.wire, size) != VERDICT_USED || !(message.flags & FLAG_RESPONSE) ||
        !(message.marks & MESSAGE_QUESTION) || message.qtype != entry->type)
        return false;
    log->records.size = size;
    log->records.whole = log->records.exact = true;
    name_store(&entry->name, message.qname);
    entry->id = message.id;
    entry->flags = message.flags & (uint16_t)~FLAG_RESPONSE;
    entry->lacks &= (uint8_t) ~(LACKS_ID | LACKS_ANSWERS | LACKS_COUNT);
    return true;
}

/* False if the records are unsound. */
static bool read_records(struct log *log, struct message *message, struct name_buffer *name)
{
    const struct log_entry *entry = &log->entry;
    struct log_records *records = &log->records;

    if (!records->whole) {
        uint8_t *at = put_u16(put_u16(put_u16(records->wire, entry->id), entry->flags | FLAG_RESPONSE), 1);

        for (enum section section = 0; section < SECTION_END; section++)
            at = put_u16(at, records->counts[section]);
        put_u16(put_u16(put_name(at, &entry->name), entry->type), CLASS_IN);
    }
    if (dns_parse(message, name, records->wire, records->size) != VERDICT_USED)
        return false;
    if (!records->exact)
        message->wire_size = 0;
    return true;
}

static struct parcel *add_parcel(struct log *log, size_t size)
{
    size_t used = log->parcels.count;

    log->parcels.count += parcel_room(size);
    if (log->parcels.count > log->parcels.capacity)
        VECTOR_RESERVE(&log->parcels, 2 * log->parcels.count);
    log->waiting++;
    return (struct parcel *)(log->parcels.at + used);
}

/* Of what the first line of an entry says in full, however much more of the log there is, and whatever its zone. */
static uint64_t identity_of(const struct log_entry *entry, bool response)
{
    uint64_t asker = response ? 0 : be64toh(address_half(&entry->client, 1)) + entry->type;

    return XXH3_64bits_withSeed(entry->name.wire, entry->name.size, (uint64_t)entry->written ^ asker << 32) + asker;
}

static void hand_in(struct log *log, bool response)
{
    const struct log_entry *entry = &log->entry;
    struct name_buffer name;
    struct message message;
    uint8_t lacks = entry->lacks;

    if (!response || !log->records.size || !read_records(log, &message, &name)) {
        lacks |= log->records.size ? LACKS_ANSWERS | LACKS_COUNT : 0;
        lacks &= (uint8_t) ~(response ? 0 : LACKS_ANSWERS | LACKS_COUNT);
        message = (struct message){
            .qname = name_of(&entry->name),
            .id = entry->id,
            .flags = response ? entry->flags | FLAG_RESPONSE : entry->flags & (FLAG_OPCODE | FLAG_RECURSION_DESIRED),
            .qtype = entry->type,
            .ancount = response && !(lacks & LACKS_COUNT) ? entry->ancount : 0,
            .zone_labels = LABELS_UNKNOWN,
            .wildcard_labels = LABELS_UNKNOWN,
        };
    }
    message.time = entry->time;
    message.source = response ? entry->server : entry->client;
    message.destination = response ? entry->client : entry->server;
    message.source_port = response ? entry->server_port : entry->client_port;
    message.destination_port = response ? entry->client_port : entry->server_port;
    message.marks |= entry->marks & (uint16_t) ~(response ? 0 : MESSAGE_BLOCKED);
    message.lacks = lacks;
    parcel_pack(add_parcel(log, parcel_size(&message)), &message, identity_of(entry, response),
                (uint8_t)(log->format - log_formats));
}

enum line_use log_query(struct log *log)
{
    log->has_queries = true;
    log->patience -= log->patience > 0;
    hand_in(log, false);
    return LINE_TAKEN;
}

enum line_use log_response(struct log *log)
{
    log->patience = LONGEST_RUN_OF_QUERIES;
    hand_in(log, true);
    return LINE_TAKEN;
}

enum line_use log_exchange(struct log *log, int64_t delay)
{
    log_query(log);
    log->entry.time += MIN_OF(MAX_OF(delay, 0), LONGEST_DELAY);
    log->entry.lacks |= delay < 0 ? LACKS_FINE_CLOCK : 0;
    return log_response(log);
}

void log_skip(struct log *log)
{
    log_release(log);
    if (log->entry.time)
        *add_parcel(log, sizeof(struct parcel)) = (struct parcel){.unreadable = true, .message.time = log->entry.time};
}
