/*
 * What the reader of a format works with. For each line that tells of a query or a response it calls log_begin(), fills
 * in the entry with what the line says, and hands it in with log_query(), log_response() or log_exchange().
 */
#pragma once

#include "base/vector.h"
#include "decode/logs/fields.h"
#include "decode/logs/formats.h"
#include "decode/logs/lines.h"
#include "decode/logs/log_clock.h"
#include "decode/parcel.h"
#include "decode/records.h"

/* A query, a response or both. It starts as a client's, with recursion, and lacking all that it can. */
struct log_entry {
    int64_t time;
    int64_t written; /* its stamp's clock, which no year or zone changes */
    struct address client, server;
    uint16_t client_port, server_port;
    uint16_t id, type, ancount;
    uint16_t flags; /* the response's, without FLAG_RESPONSE */
    uint16_t marks;
    uint8_t lacks;
    struct name_buffer name;
};

/* The records of the entry's response, in wire form. They are read as a packet's are. */
struct log_records {
    size_t size;
    uint16_t counts[SECTION_END];
    bool whole;                /* `wire` is the message as it was sent, and not records after room for the question */
    bool exact;                /* nothing had to stand in for an owner, a TTL or data */
    struct name_buffer target; /* of the last CNAME, if `aliased` */
    bool aliased;
    uint8_t wire[UINT16_MAX];
};

struct log {
    const struct log_format *format; /* being tried, until one has taken a line */
    void *state;                     /* that format's, zeroed at first */
    struct lines lines;
    struct log_clock clock;
    struct log_entry entry;
    bool holding;         /* the entry may go on in further lines; the format's `release` hands it in */
    bool coarse;          /* a stamp has had no decimals */
    struct error failure; /* of the whole log; its status is 0 while there is none */

    VECTOR(uint8_t) parcels; /* handed in and not yet read, each at a multiple of 8 */
    size_t waiting;          /* how many */
    bool has_queries;
    unsigned patience; /* further queries without any response, after which the log is taken to have none */
    struct log_records records;
};

/* Releases the entry that is held, and starts a new one. NULL if the stamp cannot be settled. */
struct log_entry *log_begin(struct log *log, const struct stamp *stamp);
/* The same, with a stamp that is a field of its own. */
struct log_entry *log_begin_at(struct log *log, struct span text);
void log_release(struct log *log);

/* These read a field into the entry, and note that it is not lacking. */
bool entry_client(struct log_entry *entry, struct span endpoint, char separator);
bool entry_port(struct log_entry *entry, struct span text);
bool entry_id(struct log_entry *entry, struct span text);
bool entry_rcode(struct log_entry *entry, struct span text);
bool entry_count(struct log_entry *entry, struct span answers);
bool entry_question(struct log_entry *entry, struct span name, enum spelling spelling, struct span type);
/* These pass over what they do not know. */
void entry_class(struct log_entry *entry, struct span class);
void entry_transport(struct log_entry *entry, struct span transport);

/* Says that the response has just the records that are now added, the answers first. The name must have been set. */
void log_records_begin(struct log *log);
/* Without an owner, it is the name that the CNAMEs so far lead to. A TTL that is not known is negative. */
void log_record(struct log *log, enum section section, const struct name_buffer *owner, uint16_t type, int64_t ttl,
                struct cursor data);
/* From text. Of the data, only addresses and the names that end a CNAME, MX or SRV are kept. */
void log_record_text(struct log *log, enum section section, const struct name_buffer *owner, uint16_t type,
                     struct span data, enum spelling spelling);
/* Answers as "OWNER TTL CLASS TYPE DATA", with a separator between them. */
void log_record_lines(struct log *log, struct span text, char separator);
/* Takes the first `size` bytes of `records.wire` for the response, unless they are none to the entry's question. */
bool log_whole_response(struct log *log, size_t size);

/* Each gives LINE_TAKEN. */
enum line_use log_query(struct log *log);
enum line_use log_response(struct log *log);
/* The entry's time is the query's. A delay that is not known is negative. */
enum line_use log_exchange(struct log *log, int64_t delay);
/* For a line that has had to be skipped, so that it is counted. */
void log_skip(struct log *log);

/* Whether the port is that of mDNS, LLMNR or NetBIOS, which monitors log among DNS. */
static inline bool port_is_local_protocol(uint16_t port)
{
    return port == 5353 || port == 5355 || port == 137;
}
