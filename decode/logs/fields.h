/* Names, addresses, types and rcodes, as logs spell them. Each function reads the whole of its span, or fails. */
#pragma once

#include "base/address.h"
#include "decode/logs/span.h"

enum spelling {
    SPELT_RAW,     /* every dot ends a label */
    SPELT_ESCAPED, /* as in a master file: \. and \032 */
    SPELT_HEX,     /* \x20 */
    SPELT_COUNTED, /* (3)www(7)example(0), with any [C00C] passed over */
};

/* For the logs that write nothing for the root. */
static inline struct span name_or_root(struct span text)
{
    return span_is_empty(text) ? span_of(".") : text;
}

/* With or without the last dot. */
bool field_name(struct name_buffer *out, struct span text, enum spelling spelling);
/* A scope, as in fe80::1%eth0, is dropped. */
bool field_address(struct address *out, struct span text);
/* ADDRESS, the separator and PORT. An IPv6 address may be in brackets. */
bool field_endpoint(struct address *address, uint16_t *port, struct span text, char separator);
/* A word in either case, TYPE65280, or a number. */
bool field_type(uint16_t *out, struct span text);
/* A word, or a number. Only the header's four bits are kept. */
bool field_rcode(uint16_t *out, struct span text);
/* Seconds with any decimals, to microseconds. What follows the number is ignored. */
bool field_seconds(int64_t *out, struct span text);
