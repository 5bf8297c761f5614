/* The numbers of the wire formats that more than one file reads or writes. Types and flags are in message.h. */
#pragma once

enum { DNS_PORT = 53, DNS_HEADER_SIZE = 12, CLASS_IN = 1 };

/* The high bits of the first byte of a compression pointer. */
enum { DNS_POINTER = 0xc0 };

/* Extended errors: RFC 8914. "Censored" lies between the last two. */
enum { OPTION_EXTENDED_ERROR = 15, ERROR_FORGED = 4, ERROR_BLOCKED = 15, ERROR_FILTERED = 17 };

enum tcp_flag { TCP_FIN = 0x01, TCP_SYN = 0x02, TCP_RST = 0x04, TCP_PSH = 0x08, TCP_ACK = 0x10 };
