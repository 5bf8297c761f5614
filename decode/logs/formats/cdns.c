/* A file is ["C-DNS", preamble, [block...]]. A block has tables, and exchanges that point into them. */
#include "decode/logs/formats/cdns.h"

#include <inttypes.h>

#include "decode/logs/formats/cbor_tree.h"

/* The keys of the maps, from the RFC's appendix A. */
enum { FILE_MAJOR_VERSION = 0, FILE_PARAMETERS = 3, PARAMETERS_STORAGE = 0, STORAGE_TICKS = 0, STORAGE_HINTS = 2 };
enum { HINTS_EXCHANGE = 0, HINT_ANSWERS = 1 << 15 };
enum { BLOCK_PREAMBLE = 0, BLOCK_TABLES = 2, BLOCK_EXCHANGES = 3, PREAMBLE_TIME = 0, PREAMBLE_PARAMETERS = 1 };
enum table { ADDRESSES, TYPES, STRINGS, SIGNATURES, RECORD_LISTS = 6, RECORDS, TABLES };
enum { EX_OFFSET, EX_CLIENT, EX_PORT, EX_ID, EX_SIGNATURE, EX_DELAY = 6, EX_NAME, EX_RESPONSE_SECTIONS = 12 };
enum { SIG_SERVER, SIG_PORT, SIG_TRANSPORT, SIG_FLAGS = 4, SIG_OPCODE, SIG_DNS_FLAGS, SIG_TYPE = 8, SIG_RCODE = 16 };
enum { HAS_QUERY = 1, HAS_RESPONSE = 2, QUERY_HAS_OPT = 4, OVER_IPV6 = 1, QUERY_RD = 1 << 4 };
enum { TYPE_NUMBER, TYPE_CLASS };
enum { RECORD_OWNER, RECORD_TYPE, RECORD_TTL, RECORD_DATA };

/* MOST_RECORDS is more than fit in a usual response, and bounds the work of a list that many exchanges share. */
enum { MOST_PARAMETERS = 16, MOST_RECORDS = 256 };

struct parameters {
    int64_t ticks; /* in a second */
    bool has_answers;
};

struct cdns {
    struct input *input;
    struct cbor_tree tree;
    struct parameters all[MOST_PARAMETERS], parameters;
    int64_t blocks_left; /* in the file; negative if a break ends them */
    bool ends_in_break;  /* the file's own array does */

    VECTOR(const struct cbor_node *) tables[TABLES];
    const struct cbor_node *next, *end; /* among the block's exchanges */
    int64_t earliest;
};

bool cdns_begins(struct input *input)
{
    const uint8_t *start = input_peek(input, 7);

    return start && (*start == 0x83 || *start == 0x9f) && !memcmp(start + 1, "\145C-DNS", 6);
}

struct cdns *cdns_create(struct input *input)
{
    struct cdns *cdns = memory_alloc(1, sizeof *cdns);

    cdns->input = input;
    return cdns;
}

void cdns_destroy(struct cdns *cdns)
{
    if (!cdns)
        return;
    for (size_t i = 0; i < TABLES; i++)
        VECTOR_FREE(&cdns->tables[i]);
    cbor_tree_free(&cdns->tree);
    free(cdns);
}

static bool fail(struct cdns *cdns, const char *fault)
{
    cdns->tree.fault = fault;
    return false;
}

static bool read_preamble(struct cdns *cdns)
{
    const struct cbor_node *node;
    size_t count = 0;

    if (!cdns_begins(cdns->input))
        return fail(cdns, "something else follows the C-DNS");
    cdns->ends_in_break = *cdns->input->at == 0x9f;
    input_consume(cdns->input, 7);
    if (!(node = cbor_read_item(&cdns->tree, cdns->input)))
        return false;
    if (cbor_number(node, FILE_MAJOR_VERSION, 0) != 1)
        return fail(cdns, "only version 1 of C-DNS is read, and not the drafts");
    memset(cdns->all, 0, sizeof cdns->all);
    CBOR_EACH (each, cbor_member(node, FILE_PARAMETERS)) {
        const struct cbor_node *storage = cbor_member(each, PARAMETERS_STORAGE);

        if (count < MOST_PARAMETERS)
            cdns->all[count++] =
                (struct parameters){cbor_number(storage, STORAGE_TICKS, 0),
                                    cbor_number(cbor_member(storage, STORAGE_HINTS), HINTS_EXCHANGE, 0) & HINT_ANSWERS};
    }
    if (!(node = cbor_read_head(&cdns->tree, cdns->input)))
        return false;
    cdns->blocks_left = node->number;
    return node->kind == KIND_ARRAY || fail(cdns, "it has no blocks");
}

static int64_t microseconds(const struct cdns *cdns, int64_t ticks)
{
    double limit = (double)UINT32_MAX * (double)SECOND;
    double exact = (double)ticks * (double)SECOND / (double)cdns->parameters.ticks;

    return (int64_t)MIN_OF(MAX_OF(exact, -limit), limit);
}

static bool read_block(struct cdns *cdns)
{
    const struct cbor_node *block = cbor_read_item(&cdns->tree, cdns->input);

    if (!block)
        return false;
    cdns->blocks_left = block->kind == KIND_BREAK ? 0 : cdns->blocks_left - (cdns->blocks_left > 0);

    const struct cbor_node *preamble = cbor_member(block, BLOCK_PREAMBLE), *time = cbor_member(preamble, PREAMBLE_TIME);
    const struct cbor_node *exchanges = cbor_member(block, BLOCK_EXCHANGES);
    uint64_t number = (uint64_t)cbor_number(preamble, PREAMBLE_PARAMETERS, 0);

    cdns->next = cdns->end = NULL;
    if (!exchanges)
        return true;
    if (number >= MOST_PARAMETERS || cdns->all[number].ticks <= 0 || !time || time->nodes != 3 || time[1].number < 0)
        return fail(cdns, "a block has no time, or no parameters");
    cdns->parameters = cdns->all[number];
    cdns->earliest = packet_time((uint64_t)time[1].number, 0) + microseconds(cdns, time[2].number);
    for (enum table table = 0; table < TABLES; table++) {
        cdns->tables[table].count = 0;
        CBOR_EACH (item, cbor_member(cbor_member(block, BLOCK_TABLES), (int)table))
            *VECTOR_ADD(&cdns->tables[table]) = item;
    }
    cdns->next = exchanges + 1;
    cdns->end = exchanges + exchanges->nodes;
    return true;
}

static const struct cbor_node *item_at(const struct cdns *cdns, enum table table, int64_t index)
{
    return (uint64_t)index < cdns->tables[table].count ? cdns->tables[table].at[index] : NULL;
}

/* The item of a table that a member of `map` points to. */
static const struct cbor_node *follow(const struct cdns *cdns, enum table table, const struct cbor_node *map, int key)
{
    return item_at(cdns, table, cbor_number(map, key, -1));
}

/* An address may have been cut to a prefix. */
static bool read_address(const struct cdns *cdns, struct address *out, const struct cbor_node *node, int64_t transport)
{
    struct cursor in = cbor_bytes(&cdns->tree, node);
    bool six = transport < 0 ? cursor_left(&in) > 4 : transport & OVER_IPV6;
    uint8_t bytes[16] = {0};

    if (in.failed || cursor_left(&in) > (six ? 16U : 4U))
        return false;
    memcpy(bytes, in.at, cursor_left(&in));
    *out = six ? address_from_v6(bytes) : address_from_v4(bytes);
    return true;
}

static bool read_name(const struct cdns *cdns, struct name_buffer *out, const struct cbor_node *node)
{
    struct cursor in = cbor_bytes(&cdns->tree, node);

    return records_expand(in.at, in.end, in.at, in.end, out);
}

static void read_section(const struct cdns *cdns, struct log *log, enum section section, const struct cbor_node *list)
{
    size_t count = 0;

    CBOR_EACH (index, list) {
        const struct cbor_node *record = item_at(cdns, RECORDS, index->number);
        struct cursor data = cbor_bytes(&cdns->tree, follow(cdns, STRINGS, record, RECORD_DATA));
        struct name_buffer owner;

        if (count++ == MOST_RECORDS)
            return;
        if (read_name(cdns, &owner, follow(cdns, STRINGS, record, RECORD_OWNER)))
            log_record(log, section, &owner,
                       (uint16_t)cbor_number(follow(cdns, TYPES, record, RECORD_TYPE), TYPE_NUMBER, 0),
                       data.failed ? -1 : cbor_number(record, RECORD_TTL, -1), data);
    }
}

/* The response's seven flags from CD to AA lie in the header's order, from bit 8. */
static void read_flags(struct log_entry *entry, const struct cbor_node *signature, int64_t parts)
{
    int64_t flags = cbor_number(signature, SIG_DNS_FLAGS, -1), rcode = cbor_number(signature, SIG_RCODE, -1);

    if (flags >= 0)
        entry->flags = (uint16_t)((flags >> 8 & 0x7f) << 4 | (flags & QUERY_RD ? FLAG_RECURSION_DESIRED : 0));
    entry->flags |= (uint16_t)((cbor_number(signature, SIG_OPCODE, 0) & 15) << 11 | (MAX_OF(rcode, 0) & FLAG_RCODE));
    entry->lacks |= parts & HAS_RESPONSE && rcode < 0 ? LACKS_RCODE : 0;
    entry->marks = MESSAGE_QUESTION | (parts & QUERY_HAS_OPT ? MESSAGE_EDNS : 0) |
                   (cbor_number(signature, SIG_TRANSPORT, 0) >> 1 & 15 ? MESSAGE_STREAM : 0);
}

static bool read_exchange(const struct cdns *cdns, struct log *log, const struct cbor_node *exchange)
{
    const struct cbor_node *signature = follow(cdns, SIGNATURES, exchange, EX_SIGNATURE);
    const struct cbor_node *type = follow(cdns, TYPES, signature, SIG_TYPE);
    int64_t transport = cbor_number(signature, SIG_TRANSPORT, -1);
    int64_t parts = cbor_number(signature, SIG_FLAGS, HAS_QUERY | HAS_RESPONSE);
    struct stamp stamp = {STAMP_EPOCH, cdns->parameters.ticks > 1,
                          .clock = cdns->earliest + microseconds(cdns, cbor_number(exchange, EX_OFFSET, 0))};
    struct log_entry *entry = log_begin(log, &stamp);

    if (!entry || !type || !read_name(cdns, &entry->name, follow(cdns, STRINGS, exchange, EX_NAME)) ||
        !read_address(cdns, &entry->client, follow(cdns, ADDRESSES, exchange, EX_CLIENT), transport))
        return false;
    read_address(cdns, &entry->server, follow(cdns, ADDRESSES, signature, SIG_SERVER), transport);
    read_flags(entry, signature, parts);
    entry->server_port = (uint16_t)cbor_number(signature, SIG_PORT, 0);
    entry->client_port = (uint16_t)cbor_number(exchange, EX_PORT, 0);
    entry->id = (uint16_t)cbor_number(exchange, EX_ID, 0);
    entry->type = (uint16_t)cbor_number(type, TYPE_NUMBER, 0);
    entry->marks |= cbor_number(type, TYPE_CLASS, CLASS_IN) == CLASS_IN ? 0 : MESSAGE_OTHER_CLASS;
    entry->lacks &= (uint8_t) ~((entry->client_port ? LACKS_PORT : 0) | (cbor_member(exchange, EX_ID) ? LACKS_ID : 0));
    if (!(parts & HAS_RESPONSE) || entry->lacks & LACKS_RCODE)
        return log_query(log);
    if (cdns->parameters.has_answers) {
        const struct cbor_node *sections = cbor_member(exchange, EX_RESPONSE_SECTIONS);

        log_records_begin(log);
        for (enum section section = SECTION_ANSWER; section <= SECTION_AUTHORITY; section++)
            read_section(cdns, log, section, follow(cdns, RECORD_LISTS, sections, 1 + (int)section));
    }
    if (!(parts & HAS_QUERY))
        return log_response(log);

    const struct cbor_node *delay = cbor_member(exchange, EX_DELAY);
    return log_exchange(log, delay ? microseconds(cdns, MAX_OF(delay->number, 0)) : -1);
}

enum read_status cdns_read(struct cdns *cdns, struct log *log)
{
    if (cdns->next != cdns->end) {
        if (!read_exchange(cdns, log, cdns->next))
            log_skip(log);
        cdns->next += cdns->next->nodes;
        return READ_PACKET;
    }
    /* Files may follow each other. */
    if (!cdns->blocks_left && cdns->ends_in_break && input_peek(cdns->input, 1)) {
        input_consume(cdns->input, 1);
        cdns->ends_in_break = false;
    }
    if (!cdns->blocks_left && !input_peek(cdns->input, 1))
        return READ_END;
    if (cdns->blocks_left ? read_block(cdns) : read_preamble(cdns))
        return READ_PACKET;
    if (!cdns->tree.fault)
        return READ_CUT;
    error_failed(&log->failure, "damaged at byte %" PRIu64 ": %s", input_offset(cdns->input), cdns->tree.fault);
    return READ_FAILED;
}
