/* Zeek's dns.log, as TSV under a "#fields" line or as JSON: an exchange a row, upstream ones among them. */
#include "decode/logs/formats/readers.h"

enum column {
    TIME,
    CLIENT,
    CLIENT_PORT,
    SERVER,
    SERVER_PORT,
    TRANSPORT,
    ID,
    DELAY,
    NAME,
    CLASS,
    TYPE,
    RCODE,
    OPCODE,
    AA,
    TC,
    RD,
    RA,
    ANSWERS,
    COLUMNS,
};

static const char *const keys[COLUMNS] = {"ts",       "id.orig_h", "id.orig_p", "id.resp_h", "id.resp_p", "proto",
                                          "trans_id", "rtt",       "query",     "qclass",    "qtype",     "rcode",
                                          "opcode",   "AA",        "TC",        "RD",        "RA",        "answers"};

enum { MOST_FIELDS = 255 };

struct header {
    size_t count; /* 0 unless the rows are DNS */
    uint8_t columns[MOST_FIELDS];
    bool has_answers;
};

_Static_assert(sizeof(struct header) <= ZEEK_STATE_SIZE, "the state fits");

static enum column column_of(struct span key)
{
    enum column column = 0;

    while (column < COLUMNS && !(span_peek(key) == *keys[column] && span_is(key, keys[column])))
        column++;
    return column;
}

/* Answers have no types. Whatever is no address, in the answer to a question for one, is an alias. */
static void add_answer(struct log *log, struct span text)
{
    uint16_t type = log->entry.type;
    struct address address;

    if (span_starts(text, "<") || span_starts(text, "RRSIG "))
        return;
    if (type == TYPE_A || type == TYPE_AAAA)
        type = field_address(&address, text) ? type : TYPE_CNAME;
    log_record_text(log, SECTION_ANSWER, NULL, type, text, SPELT_HEX);
}

static uint16_t flag_if(struct span value, uint16_t flag)
{
    return span_is(value, "T") || span_is(value, "true") ? flag : 0;
}

/* What is unset is empty. With LINE_TAKEN and `*answered`, the response is yet to be handed in. */
static enum line_use read_row(struct log *log, const struct span *row, bool *answered)
{
    uint16_t port, opcode = 0;

    *answered = false;
    if (!span_u16(row[SERVER_PORT], &port))
        return LINE_UNREADABLE;
    /* A row without a type is of a response whose query was not seen. */
    if (port_is_local_protocol(port) || span_is_empty(row[TYPE]))
        return LINE_TAKEN;

    struct log_entry *entry = log_begin_at(log, row[TIME]);
    if (!entry || !field_address(&entry->client, row[CLIENT]) || !field_address(&entry->server, row[SERVER]) ||
        !entry_question(entry, name_or_root(row[NAME]), SPELT_HEX, row[TYPE]))
        return LINE_UNREADABLE;
    entry->server_port = port;
    entry->marks &= (uint16_t)~MESSAGE_CLIENT_SIDE;
    entry_port(entry, row[CLIENT_PORT]);
    entry_id(entry, row[ID]);
    entry_class(entry, row[CLASS]);
    entry_transport(entry, row[TRANSPORT]);
    span_u16(row[OPCODE], &opcode);
    /* Zeek notes RA only with an answer. */
    entry->flags = (uint16_t)((opcode << 11 & FLAG_OPCODE) | flag_if(row[AA], FLAG_AUTHORITATIVE) |
                              flag_if(row[TC], FLAG_TRUNCATED) | flag_if(row[RD], FLAG_RECURSION_DESIRED) |
                              flag_if(row[span_is_empty(row[DELAY]) ? RD : RA], FLAG_RECURSION_AVAILABLE));
    *answered = entry_rcode(entry, row[RCODE]);
    return *answered ? LINE_TAKEN : log_query(log);
}

static enum line_use end_row(struct log *log, const struct span *row)
{
    int64_t delay;

    return log_exchange(log, field_seconds(&delay, row[DELAY]) ? delay : -1);
}

static enum line_use read_header(struct header *header, struct span in)
{
    unsigned seen = 0;

    for (header->count = 0; !span_is_empty(in) && header->count < MOST_FIELDS;)
        seen |= 1U << (header->columns[header->count++] = (uint8_t)column_of(span_until(&in, '\t')));
    header->has_answers = seen >> ANSWERS & 1;
    if (!(seen >> NAME & seen >> TYPE & 1))
        header->count = 0;
    return header->count ? LINE_TAKEN : LINE_OTHER;
}

static void clear_row(struct span *row)
{
    for (size_t i = 0; i <= COLUMNS; i++)
        row[i] = span_of("");
}

enum line_use zeek_read(struct log *log, struct line *line)
{
    struct header *header = log->state;
    struct span in = line->whole, row[COLUMNS + 1];
    bool answered;

    if (span_skip(&in, "#fields\t"))
        return read_header(header, in);
    if (!header->count || span_starts(in, "#") || !span_has(in, '\t'))
        return LINE_OTHER;
    clear_row(row);
    for (size_t i = 0; i < header->count; i++) {
        if (span_is_empty(in))
            return LINE_UNREADABLE;

        struct span field = span_until(&in, '\t');
        if (!span_is(field, "-") && !span_is(field, "(empty)"))
            row[header->columns[i]] = field;
    }

    enum line_use use = read_row(log, row, &answered);
    if (!answered)
        return use;
    if (header->has_answers)
        log_records_begin(log);
    while (!span_is_empty(row[ANSWERS]))
        add_answer(log, span_until(&row[ANSWERS], ','));
    return end_row(log, row);
}

enum line_use zeek_read_json(struct log *log, const struct json *record)
{
    struct span row[COLUMNS + 1];
    bool answered;

    if (!json_member(record, "trans_id") || !json_member(record, "id.orig_h"))
        return LINE_OTHER;
    clear_row(row);
    JSON_EACH (member, record)
        row[column_of(member->key)] = member->text;

    enum line_use use = read_row(log, row, &answered);
    if (!answered)
        return use;
    log_records_begin(log);
    JSON_EACH (answer, json_member(record, "answers"))
        add_answer(log, answer->text);
    return end_row(log, row);
}
