#pragma once

#include "decode/message.h"
#include "decode/verdict.h"

/*
 * Fills in all that the bytes of a message say, and sets its marks anew. Time, addresses and ports are left alone. The
 * message then points into `wire` and `qname`. Bytes after the last record are padding.
 */
enum verdict dns_parse(struct message *message, struct name_buffer *qname, const uint8_t *wire, size_t size);
