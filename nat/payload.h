/*
 * A DNS message as a list of records that can be edited and written back. ldns encodes anew all that it reads, whereas
 * an ALG must leave alone whatever it does not rewrite, down to the case of a letter: so these are views of the bytes.
 */
#pragma once

#include "base/vector.h"
#include "decode/message.h"

enum { PAYLOAD_MAX_SIZE = UINT16_MAX, PAYLOAD_PLAIN_UDP_SIZE = 512 };

enum rr_section { RR_QUESTION, RR_ANSWER, RR_AUTHORITY, RR_ADDITIONAL };

struct rr {
    uint64_t owner; /* a digest of the owner, whatever its case */
    uint64_t set;   /* a digest that one RRset of one section shares with its signatures */
    uint16_t owner_at, data_at, data_size;
    uint16_t type, class;
    enum rr_section section;
    bool has_address; /* it is an A or AAAA record of class IN */
    /* These four may be edited. */
    uint32_t ttl;
    struct address address;
    struct name new_owner; /* or empty; from payload_rename() */
    bool dropped;
};

/* A zeroed one is empty, and one can read message after message. It does not own `wire`. */
struct payload {
    const uint8_t *wire;
    size_t size;
    uint16_t flags; /* may be edited */
    bool torn;      /* it was truncated in the middle of a record, which is not listed */
    VECTOR(struct rr) list;
    VECTOR(struct rr *) by_set; /* each RRset together, in the order of the message */
    struct arena arena;
};

/* A run of `by_set`. */
struct rrset {
    struct rr **at;
    size_t count;
};

/* False if the message is malformed. */
bool payload_read(struct payload *payload, const uint8_t *wire, size_t size);
void payload_free(struct payload *payload);

/* Steps `set`, which starts zeroed, to the next RRset. False after the last. */
bool payload_next_set(const struct payload *payload, struct rrset *set);
/* The RRset with this digest, which may be empty. */
struct rrset payload_find_set(const struct payload *payload, uint64_t set);
/* The first question, or NULL. */
struct rr *payload_question(const struct payload *payload);
/* The OPT record, or NULL. */
const struct rr *payload_opt(const struct payload *payload);
/* The TSIG or SIG(0) record that signs the whole message, or NULL. */
struct rr *payload_seal(const struct payload *payload);
bool rr_is_signature(const struct rr *record);

/* The name at an offset, in its own case. Gives the offset after it, or 0 if it is malformed. */
size_t payload_name_at(const struct payload *payload, size_t at, struct name_buffer *out);
/* The same name in lower case; a view of `out`. */
struct name payload_folded_name(const struct payload *payload, size_t at, struct name_buffer *out);
/* The address that a PTR record or question of class IN is about. False unless its owner spells a whole address. */
bool payload_reverse_address(const struct payload *payload, const struct rr *record, struct address *out);
void payload_rename(struct payload *payload, struct rr *record, struct name owner);

/*
 * Where the names lie in the data of a type whose names may be compressed (RFC 3597, section 4): after `skip` bytes
 * and `strings` character strings come `names` names.
 */
struct data_layout {
    uint8_t skip, strings, names;
    bool compress; /* a sender may compress them, too */
};

/* Gives the offset of the first name in the record's data. */
size_t payload_layout(const struct payload *payload, const struct rr *record, struct data_layout *layout);
