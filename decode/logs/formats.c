#include "decode/logs/formats.h"

#include <strings.h>

#include "decode/logs/formats/readers.h"

/* The counters are part of the database format. */
#define NAMED(word)                                                                                                    \
    .name = "" word, .queries = "log." word, .rcodes = "log." word ".rcodes", .answers = "log." word ".answers"

const struct log_format log_formats[LOG_FORMATS] = {
    [FORMAT_BIND] = {NAMED("bind"), .alias = "infoblox", .title = "BIND's log", .read_line = bind_read,
                     .signs = {"): query: ", "): response: "}, .in_order = true,
                     .for_rcodes = "Set \"responselog yes;\" (BIND 9.20.3 or later), or log responses in Infoblox.",
                     .for_answers = "Send dnstap instead: \"dnstap { client; };\"."},
    [FORMAT_UNBOUND] = {NAMED("unbound"), .title = "Unbound's log", .read_line = unbound_read,
                        .signs = {"] query: ", "] reply: "}, .in_order = true,
                        .for_rcodes = "Set \"log-replies: yes\".",
                        .for_answers = "Send dnstap instead: \"dnstap-enable: yes\"."},
    [FORMAT_DNSMASQ] = {NAMED("dnsmasq"), .alias = "pihole", .title = "dnsmasq's log", .read_line = dnsmasq_read,
                        .signs = {" query["}, .release = dnsmasq_release, .state_size = DNSMASQ_STATE_SIZE,
                        .in_order = true, .for_rcodes = "Set \"log-queries=extra\", and keep every line.",
                        .for_answers = "Set \"log-queries=extra\", and keep every line."},
    [FORMAT_COREDNS] = {NAMED("coredns"), .title = "CoreDNS's log", .read_line = coredns_read,
                        .read_json = coredns_read_json, .signs = {"\"client_ip\"", " qr,"}, .in_order = true,
                        .for_rcodes = "Use \"log\" with its default format.",
                        .for_answers = "Send dnstap instead: \"dnstap ADDRESS full\"."},
    [FORMAT_POWERDNS] = {NAMED("powerdns"), .title = "PowerDNS Recursor's log", .read_line = powerdns_read,
                         .signs = {"msg=\"Question\"", "msg=\"Answer\""}, .state_size = POWERDNS_STATE_SIZE,
                         .in_order = true,
                         .for_rcodes = "Set \"disable-packetcache=yes\": its hits are logged without one.",
                         .for_answers = "No setting adds them; capture the packets instead."},
    [FORMAT_WINDOWS_DEBUG] = {NAMED("windows-debug"), .alias = "windows", .title = "Windows' debug log",
                              .read_line = windows_debug_read, .signs = {"P Rcv ", "P Snd "},
                              .release = windows_debug_release, .state_size = WINDOWS_DEBUG_STATE_SIZE,
                              .in_order = true, .for_rcodes = "Tick \"Outgoing\" and \"Response\" under Debug Logging.",
                              .for_answers = "Tick \"Details\" under Debug Logging."},
    [FORMAT_WINDOWS_ANALYTICAL] = {NAMED("windows-analytical"), .title = "Windows' analytical log",
                                   .read_json = windows_analytical_read, .signs = {"\"QNAME\"", "\"QTYPE\""},
                                   .unsorted = true, .for_rcodes = "Export events 257 and 258 too.",
                                   .for_answers = "Export the whole of PacketData."},
    [FORMAT_ZEEK] = {NAMED("zeek"), .title = "Zeek's log", .read_line = zeek_read, .read_json = zeek_read_json,
                     .signs = {"\"qtype_name\""}, .state_size = ZEEK_STATE_SIZE, .unsorted = true,
                     .for_rcodes = "Mirror both directions to Zeek.", .for_answers = "Keep the column \"answers\"."},
    [FORMAT_SURICATA] = {NAMED("suricata"), .title = "Suricata's log", .read_json = suricata_read,
                         .signs = {"\"event_type\":\"dns\""}, .unsorted = true,
                         .for_rcodes = "Set \"responses: yes\" under \"dns\" in eve-log.",
                         .for_answers = "Set \"formats: [detailed]\" under \"dns\" in eve-log."},
    [FORMAT_ROUTE53] = {NAMED("route53"), .title = "Route 53 Resolver's log", .read_json = route53_read,
                        .signs = {"\"query_name\""}, .unsorted = true, .omits_cache_hits = true,
                        .for_rcodes = "Keep the field \"rcode\".", .for_answers = "Keep the field \"answers\"."},
    [FORMAT_GOOGLE] = {NAMED("google-cloud-dns"), .alias = "google", .title = "Google Cloud DNS's log",
                       .read_json = google_read, .signs = {"\"queryName\"", "\"queryType\""}, .unsorted = true,
                       .omits_cache_hits = true, .for_rcodes = "Keep the field \"responseCode\".",
                       .for_answers = "Keep the field \"rdata\"."},
    [FORMAT_AZURE] = {NAMED("azure-firewall"), .alias = "azure", .title = "Azure Firewall's log",
                      .read_json = azure_read, .signs = {"\"AZFWDnsQuery\"", "DNS Request: "}, .unsorted = true,
                      .for_rcodes = "Keep the field \"ResponseCode\".",
                      .for_answers = "No setting adds them; read the log of the resolver behind the firewall."},
    [FORMAT_ADGUARD] = {NAMED("adguard-home"), .alias = "adguard", .title = "AdGuard Home's log",
                        .read_json = adguard_read, .signs = {"\"QH\"", "\"QT\""}, .in_order = true,
                        .for_rcodes = "Read querylog.json itself, which has the field \"Answer\".",
                        .for_answers = "Read querylog.json itself, which has the field \"Answer\"."},
    [FORMAT_CDNS] = {NAMED("c-dns"), .alias = "cdns", .title = "The C-DNS file", .unsorted = true,
                     .for_rcodes = "Record responses, with their rcodes.",
                     .for_answers = "Run compactor with \"--include response-answers\"."},
};

const struct log_format *log_format_named(const char *name)
{
    for (const struct log_format *format = log_formats; format < log_formats + LOG_FORMATS; format++)
        if (!strcasecmp(name, format->name) || (format->alias && !strcasecmp(name, format->alias)))
            return format;
    return NULL;
}
