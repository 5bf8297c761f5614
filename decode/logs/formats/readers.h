/* The reader of each format, for the table in formats.c. */
#pragma once

#include "decode/logs/log.h"

line_reader_fn bind_read, unbound_read, dnsmasq_read, coredns_read, powerdns_read, windows_debug_read, zeek_read;
json_reader_fn coredns_read_json, windows_analytical_read, zeek_read_json, suricata_read, route53_read, google_read,
    azure_read, adguard_read;
release_fn dnsmasq_release, windows_debug_release;

/* Each reader asserts that its own state fits. */
enum {
    DNSMASQ_STATE_SIZE = 400 << 10,
    POWERDNS_STATE_SIZE = 192 << 10,
    WINDOWS_DEBUG_STATE_SIZE = 512,
    ZEEK_STATE_SIZE = 512,
};

/* CoreDNS's line from the client on, with or without its quotes. Azure Firewall writes it too. */
enum line_use coredns_read_exchange(struct log *log, const struct stamp *stamp, struct span in);
/* For the entry of such an exchange, which was logged as it ended. An rcode of "-" stands for no response. */
enum line_use coredns_end_exchange(struct log *log, struct span rcode, struct span flags, struct span seconds);
