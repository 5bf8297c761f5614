/* One DNS message, reduced to what the analysis reads. */
#pragma once

#include "base/address.h"
#include "base/name.h"
#include "decode/wire.h"

enum dns_type {
    TYPE_A = 1,
    TYPE_NS = 2,
    TYPE_CNAME = 5,
    TYPE_SOA = 6,
    TYPE_PTR = 12,
    TYPE_MX = 15,
    TYPE_TXT = 16,
    TYPE_AAAA = 28,
    TYPE_SRV = 33,
    TYPE_DNAME = 39,
    TYPE_OPT = 41,
    TYPE_DS = 43,
    TYPE_RRSIG = 46,
    TYPE_NSEC = 47,
    TYPE_DNSKEY = 48,
    TYPE_NSEC3 = 50,
    TYPE_SVCB = 64,
    TYPE_HTTPS = 65,
    TYPE_NXNAME = 128,
    TYPE_TKEY = 249,
    TYPE_IXFR = 251,
    TYPE_AXFR = 252,
    TYPE_ANY = 255,
};

enum dns_rcode { RCODE_NOERROR, RCODE_FORMERR, RCODE_SERVFAIL, RCODE_NXDOMAIN, RCODE_NOTIMP, RCODE_REFUSED };

enum dns_flag {
    FLAG_RESPONSE = 0x8000,
    FLAG_OPCODE = 0x7800,
    FLAG_AUTHORITATIVE = 0x0400,
    FLAG_TRUNCATED = 0x0200,
    FLAG_RECURSION_DESIRED = 0x0100,
    FLAG_RECURSION_AVAILABLE = 0x0080,
    FLAG_AUTHENTIC_DATA = 0x0020,
    FLAG_RCODE = 0x000f,
};

/* In their place among the flags. */
enum dns_opcode { OPCODE_UPDATE = 5 << 11 };

enum message_mark {
    MESSAGE_QUESTION = 1 << 0,     /* it has a question, so qname and qtype hold */
    MESSAGE_OTHER_CLASS = 1 << 1,  /* the question's class is not IN */
    MESSAGE_STREAM = 1 << 2,       /* it came over TCP, TLS or HTTPS */
    MESSAGE_EDNS = 1 << 3,         /* it has an OPT record */
    MESSAGE_DUPLICATE = 1 << 4,    /* a mirror's second copy of a message */
    MESSAGE_CLIENT_SIDE = 1 << 5,  /* dnstap says so; without either mark the side must be worked out */
    MESSAGE_UPSTREAM = 1 << 6,     /* likewise */
    MESSAGE_DATA = 1 << 7,         /* the answer section has a record of the type asked */
    MESSAGE_ALIAS = 1 << 8,        /* the answer section has a CNAME for qname */
    MESSAGE_AUTOPATH = 1 << 9,     /* that CNAME's target is qname less one or more of its last labels */
    MESSAGE_INTERRUPTED = 1 << 10, /* 127.0.53.53, or the marker name as an MX or SRV target */
    MESSAGE_BLOCKED = 1 << 11,     /* 0.0.0.0 or ::, or an extended error that says blocked, censored or filtered */
    MESSAGE_NXNAME = 1 << 12,      /* compact denial: NOERROR, with an NSEC or NSEC3 that says there is no such name */
    MESSAGE_REFERRAL = 1 << 13,    /* NOERROR with no answer and no SOA, but NS records */
    MESSAGE_PROBE = 1 << 14,       /* it has the EDNS option PROBE_OPTION */
    MESSAGE_IN_ORDER = 1 << 15,    /* its source keeps the order of messages more finely than its clock does */
};

/* What the source of a message could not tell, as a query log cannot. A message from a packet lacks nothing. */
enum message_lack {
    LACKS_ID = 1 << 0,         /* `id` is 0 */
    LACKS_PORT = 1 << 1,       /* the client's port is 0 */
    LACKS_RCODE = 1 << 2,      /* how a query ended is unknown: its response may be left out, or has rcode 0 */
    LACKS_ANSWERS = 1 << 3,    /* a response's records are unknown */
    LACKS_FINE_CLOCK = 1 << 4, /* `time` may be early by up to a second */
    LACKS_COUNT = 1 << 5,      /* with LACKS_ANSWERS: even their number is unknown, and `ancount` is 0 */
};

/* The empty EDNS option, from the range for local use, that marks the queries of `namesake probe`. */
#define PROBE_OPTION 65053

#define LABELS_UNKNOWN UINT8_MAX

struct message {
    int64_t time;
    struct address source, destination;
    struct address answer; /* the lowest of the private addresses answered, else the lowest of all; or none */
    struct name qname;
    const uint8_t *wire; /* the whole message; NULL, and its size 0, if the source had none */
    uint16_t wire_size;
    uint16_t source_port, destination_port;
    uint16_t id, flags, qtype, ancount;
    uint16_t marks;
    uint32_t alias;          /* message_alias_tag() of the last CNAME target in the answer section, or 0 */
    uint8_t zone_labels;     /* of the SOA's owner, or a referral's, if qname is under it; else LABELS_UNKNOWN */
    uint8_t wildcard_labels; /* an RRSIG for qname proves a wildcard under this many labels; else LABELS_UNKNOWN */
    uint8_t lacks;           /* enum message_lack */
};

/* Whether it is from a log, in which an address or a port that is 0 is unknown. */
static inline bool message_is_logged(const struct message *message)
{
    return message->lacks || !message->wire;
}

/* Whether a response has data. Where its records are unknown, NOERROR is taken to unless it has none. */
static inline bool message_has_data(const struct message *response)
{
    return response->marks & MESSAGE_DATA ||
           ((response->lacks & (LACKS_ANSWERS | LACKS_RCODE)) == LACKS_ANSWERS &&
            (response->ancount || response->lacks & LACKS_COUNT) && !(response->flags & (FLAG_RCODE | FLAG_TRUNCATED)));
}

/* A fixed 32-bit digest of a name, never 0. */
uint32_t message_alias_tag(struct name name);
