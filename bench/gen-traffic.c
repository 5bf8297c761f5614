/*
 * gen-traffic: synthetic client-side traffic of an enterprise DNS resolver.
 *
 *   gen-traffic --packets N [--seed S] [--clients C] [--names K] [--qps R]
 *               [--flood] > out.pcap
 *
 * Writes exactly N time-ordered Ethernet/UDP packets as a classic pcap, then
 * one JSON line of exact counts to stderr. Equal arguments give equal bytes.
 *
 * A lookup is one name asked for by an application. Its stub resolver tries
 * candidates in turn until one exists, all are NXDOMAIN, or a query goes
 * unanswered (there are no retries). No lookup is cut off by the end of the
 * file. The search list is corp.example, eng.corp.example:
 *
 *   client kind    share  single-label name     multi-label name
 *   always/never   50%    suffixes only         as given only
 *   pre/post       30%    suffixes, as given    as given, suffixes
 *   ndots:5        20%    suffixes, as given    suffixes, as given
 *
 * With --flood, each lookup is one A query for a new name under flood.example
 * from a random address.
 */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define START_SECONDS 1700000040u /* a whole minute */
#define P_RANDOM_NAME 0.02        /* per lookup */
#define P_UNANSWERED 0.005        /* per query */
#define P_CACHED 0.75             /* per query: answered within 1 ms */
#define MAX_CANDIDATES 3
#define MAX_LOOKUP_PACKETS (MAX_CANDIDATES * 4)
#define MAX_FRAME 512
#define MAX_NAME 96
#define COUNT(a) (sizeof(a) / sizeof *(a))

enum { TYPE_A = 1, TYPE_CNAME = 5, TYPE_SOA = 6, TYPE_AAAA = 28, TYPE_OPT = 41 };
enum { RCODE_NXDOMAIN = 3 };
enum stub { ALWAYS_NEVER, PRE_POST, NDOTS_5 };
/* Where a name exists; the first two index search_list. */
enum home { IN_CORP, IN_ENG, AS_GIVEN, NOWHERE };

static const char *const search_list[] = {"corp.example", "eng.corp.example"};

struct client {
    enum stub stub;
    bool ipv6, edns, asks_aaaa;
    uint8_t addr[16];
};

struct name {
    char text[MAX_NAME];
    enum home home;
    bool has_aaaa;
    unsigned cnames, addresses;
    uint64_t hash;
};

struct question {
    const struct name *name;
    char qname[MAX_NAME + 20];
    bool exists;
    uint16_t type, id, port;
};

struct packet {
    uint64_t usec, order;
    size_t len;
    uint8_t frame[MAX_FRAME];
};

static struct {
    uint64_t packets, seed, clients, names, qps;
    bool flood;
} opt = {0, 1, 5000, 200000, 5000, false};

static struct {
    uint64_t packets, queries, responses, lookups, multi_name_lookups, nxdomain;
} total;

static void die(const char *why)
{
    fprintf(stderr, "gen-traffic: %s\n", why);
    exit(1);
}

static void *resize(void *p, size_t bytes)
{
    p = realloc(p, bytes);
    if (!p)
        die("out of memory");
    return p;
}

/* ---- Randomness (splitmix64) ---- */

static uint64_t rng_state;

/* A bijection: distinct inputs give distinct outputs. */
static uint64_t mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9u;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebu;
    return x ^ (x >> 31);
}

static uint64_t next(uint64_t *state)
{
    return mix(*state += 0x9e3779b97f4a7c15u);
}
static uint64_t rnd(void)
{
    return next(&rng_state);
}
static double uniform(void)
{
    return (double)(rnd() >> 11) * 0x1p-53;
}
static bool chance(double p)
{
    return uniform() < p;
}

static uint64_t response_delay_usec(void)
{
    if (chance(P_CACHED))
        return (uint64_t)(100 * pow(10, uniform()));
    return (uint64_t)(1000 * pow(80, uniform()));
}

/* ---- Clients and names: derived from their index, never stored ---- */

static struct client make_client(uint64_t index)
{
    uint64_t s = mix(index) ^ mix(opt.seed + 1);
    uint64_t kind = next(&s) % 10;
    struct client c = {.stub = kind < 5 ? ALWAYS_NEVER : kind < 8 ? PRE_POST : NDOTS_5};

    c.ipv6 = index % 10 == 9;
    c.edns = next(&s) % 10 < 4;
    c.asks_aaaa = next(&s) % 10 < 8;
    if (c.ipv6) { /* 2001:db8:1::/64 */
        memcpy(c.addr, "\x20\x01\x0d\xb8\x00\x01", 6);
        for (int i = 0; i < 8; i++)
            c.addr[8 + i] = (uint8_t)(mix(index) >> 8 * i);
    } else { /* 10.0.0.0/8 */
        c.addr[0] = 10;
        for (int i = 0; i < 3; i++)
            c.addr[3 - i] = (uint8_t)((index + 1) >> 8 * i);
    }
    return c;
}

/* Spells n as at least two syllables; distinct numbers give distinct words. */
static void spell(char out[static 24], uint64_t n)
{
    for (n += 80; n; n /= 80) {
        *out++ = "bcdfghklmnprstvz"[n % 16];
        *out++ = "aeiou"[n / 16 % 5];
    }
    *out = '\0';
}

static struct name popular_name(uint64_t rank)
{
    static const char *const hosts[] = {"www", "api", "static", "login.eu-west", "mail"};
    static const char *const tlds[] = {"com", "com", "com", "net", "org", "io"};
    uint64_t s = mix(rank); /* not seeded: every seed has the same name mix */
    uint64_t kind = next(&s) % 100;
    struct name n = {.hash = next(&s)};
    char word[24];

    n.has_aaaa = next(&s) % 2;
    n.addresses = 1;
    if (kind < 25) {
        n.home = kind < 12 ? IN_CORP : kind < 22 ? IN_ENG : NOWHERE;
        spell(word, rank);
        snprintf(n.text, sizeof n.text, "%s%02u", word, (unsigned)(n.hash % 100));
        return n;
    }
    n.home = kind < 29 ? NOWHERE : AS_GIVEN;
    n.addresses += (unsigned)(next(&s) % 4);
    if (next(&s) % 100 < 35)
        n.cnames = 1 + (unsigned)(next(&s) % 3);
    spell(word, rank / COUNT(hosts));
    snprintf(n.text, sizeof n.text, "%s.%s.%s", hosts[rank % COUNT(hosts)], word,
             tlds[mix(rank / COUNT(hosts)) % COUNT(tlds)]);
    return n;
}

static struct name unique_name(const char *suffix)
{
    static uint64_t serial;
    struct name n = {.home = NOWHERE, .hash = mix(++serial + mix(opt.seed))};
    uint64_t digits = n.hash;

    for (int i = 0; i < 14; i++, digits /= 26) /* 26^14 > 2^64 */
        n.text[i] = (char)('a' + digits % 26);
    snprintf(n.text + 14, sizeof n.text - 14, "%s", suffix);
    return n;
}

static double *zipf_cdf;

static void zipf_init(void)
{
    double sum = 0;

    zipf_cdf = resize(NULL, opt.names * sizeof *zipf_cdf);
    for (uint64_t i = 0; i < opt.names; i++)
        zipf_cdf[i] = sum += 1.0 / (double)(i + 1);
}

static uint64_t zipf_rank(void)
{
    double x = uniform() * zipf_cdf[opt.names - 1];
    uint64_t lo = 0, hi = opt.names - 1;

    while (lo < hi) {
        uint64_t mid = (lo + hi) / 2;
        if (zipf_cdf[mid] < x)
            lo = mid + 1;
        else
            hi = mid;
    }
    return lo;
}

/* ---- Wire format: each put function returns the end of what it wrote ---- */

static uint8_t *put(uint8_t *p, const void *data, size_t len)
{
    memcpy(p, data, len);
    return p + len;
}

static uint8_t *put16(uint8_t *p, size_t v)
{
    p[0] = (uint8_t)(v >> 8);
    p[1] = (uint8_t)v;
    return p + 2;
}

static uint8_t *put32(uint8_t *p, uint32_t v)
{
    return put16(put16(p, v >> 16), v);
}
static uint8_t *put_pointer(uint8_t *p, size_t offset)
{
    return put16(p, 0xc000 | offset);
}

/* Writes the labels of text without a terminator. */
static uint8_t *put_labels(uint8_t *p, const char *text)
{
    while (*text) {
        size_t len = strcspn(text, ".");
        *p++ = (uint8_t)len;
        p = put(p, text, len);
        text += len + (text[len] == '.');
    }
    return p;
}

/* Writes a record up to its data; end_record then fills in the length. */
static uint8_t *begin_record(uint8_t *p, size_t owner, unsigned type, uint32_t ttl)
{
    return put32(put16(put16(put_pointer(p, owner), type), 1), ttl) + 2;
}

static void end_record(uint8_t *data, const uint8_t *end)
{
    put16(data - 2, (size_t)(end - data));
}

/* Offset of the last two labels of the uncompressed name at offset. */
static size_t zone_of(const uint8_t *msg, size_t offset)
{
    size_t last = offset, zone = offset;

    for (; msg[offset]; offset += msg[offset] + 1u) {
        zone = last;
        last = offset;
    }
    return zone;
}

static uint8_t *put_soa(uint8_t *p, size_t zone)
{
    static const uint32_t fields[] = {2023111401, 7200, 900, 1209600, 300};
    uint8_t *data = begin_record(p, zone, TYPE_SOA, 300);

    p = put_pointer(put_labels(data, "ns1"), zone);
    p = put_pointer(put_labels(p, "hostmaster"), zone);
    for (size_t i = 0; i < COUNT(fields); i++)
        p = put32(p, fields[i]);
    end_record(data, p);
    return p;
}

/* Writes the answer and authority sections and sets their header fields. */
static uint8_t *put_answer(uint8_t *msg, uint8_t *p, const struct question *q)
{
    const struct name *n = q->name;
    bool has_data = q->exists && (q->type == TYPE_A || n->has_aaaa);
    unsigned cnames = q->exists ? n->cnames : 0, addresses = has_data ? n->addresses : 0;
    size_t owner = 12, zone = zone_of(msg, owner);
    uint32_t ttl = 30u << n->hash % 7;

    for (unsigned i = 0; i < cnames; i++) {
        uint8_t *data = begin_record(p, owner, TYPE_CNAME, ttl);
        char label[24];

        snprintf(label, sizeof label, "e%u-%u", (unsigned)(n->hash % 100000), i);
        owner = (size_t)(data - msg);
        p = put_labels(data, label);
        if (i == 0) {
            zone = (size_t)(p - msg);
            p = put(put_labels(p, "edge-cdn.net"), "", 1);
        } else {
            p = put_pointer(p, zone);
        }
        end_record(data, p);
    }
    for (unsigned i = 0; i < addresses; i++) {
        uint8_t *data = p = begin_record(p, owner, q->type, ttl);
        uint32_t host = (uint32_t)(n->hash >> 32) + i;

        if (q->type == TYPE_A) /* 198.18.0.0/15 */
            p = put32(p, 0xc6120000 | (host & 0x1ffff));
        else /* 2001:db8:2::/96 */
            p = put32(put32(put32(put32(p, 0x20010db8), 0x20000), 0), host);
        end_record(data, p);
    }
    put16(msg + 2, 0x8180 | (q->exists ? 0 : RCODE_NXDOMAIN));
    put16(msg + 6, cnames + addresses);
    put16(msg + 8, !has_data);
    return has_data ? p : put_soa(p, zone);
}

static uint8_t *put_message(uint8_t *msg, const struct question *q, bool edns, bool response)
{
    uint8_t *p = put16(put16(msg, q->id), 0x0100);

    p = put16(put32(put16(p, 1), 0), edns);
    p = put(put_labels(p, q->qname), "", 1);
    p = put16(put16(p, q->type), 1);
    if (response)
        p = put_answer(msg, p, q);
    if (edns)
        p = put16(put32(put16(put16(put(p, "", 1), TYPE_OPT), 1232), 0), 0);
    return p;
}

static uint32_t sum16(const uint8_t *p, size_t len)
{
    uint32_t sum = 0;

    for (size_t i = 0; i < len; i++)
        sum += i % 2 ? p[i] : (uint32_t)p[i] << 8;
    return sum;
}

static uint16_t checksum(uint32_t sum)
{
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}

static size_t build_frame(uint8_t *frame, const struct client *c, const struct question *q, bool response)
{
    static const uint8_t macs[2][6] = {{2, 0, 0, 0, 0, 0x53}, {2, 0, 0, 0, 0, 1}};
    static const uint8_t resolver4[4] = {192, 0, 2, 53};
    static const uint8_t resolver6[16] = {0x20, 0x01, 0x0d, 0xb8, [15] = 0x53};
    const uint8_t *resolver = c->ipv6 ? resolver6 : resolver4;
    size_t addr_len = c->ipv6 ? 16 : 4;
    uint8_t *ip = frame + 14, *udp = ip + (c->ipv6 ? 40 : 20), *addrs = udp - 2 * addr_len;
    uint8_t *end = put_message(udp + 8, q, c->edns, response);
    size_t udp_len = (size_t)(end - udp);
    uint16_t sum;

    put16(put(put(frame, macs[response], 6), macs[!response], 6), c->ipv6 ? 0x86dd : 0x0800);
    put(addrs, response ? resolver : c->addr, addr_len);
    put(addrs + addr_len, response ? c->addr : resolver, addr_len);
    if (c->ipv6) {
        put16(put16(put32(ip, 0x60000000), udp_len), 17 << 8 | 64);
    } else {
        uint8_t *p = put16(put16(put16(ip, 0x4500), 20 + udp_len), q->id ^ q->port);
        put16(put16(put16(p, 0x4000), 64 << 8 | 17), 0);
        put16(ip + 10, checksum(sum16(ip, 20)));
    }
    put16(put16(udp, response ? 53 : q->port), response ? q->port : 53);
    put16(put16(udp + 4, udp_len), 0);
    sum = checksum(sum16(addrs, 2 * addr_len + udp_len) + 17 + (uint32_t)udp_len);
    put16(udp + 6, sum ? sum : 0xffff);
    return (size_t)(end - frame);
}

/* ---- Output: a min-heap interleaves concurrent lookups by time ---- */

static struct packet **heap;
static size_t heap_len, heap_cap;

static bool earlier(const struct packet *a, const struct packet *b)
{
    return a->usec != b->usec ? a->usec < b->usec : a->order < b->order;
}

static void schedule(uint64_t usec, const struct client *c, const struct question *q, bool response)
{
    struct packet *p = resize(NULL, sizeof *p);
    size_t i = heap_len++;

    p->usec = usec;
    p->order = total.packets++;
    p->len = build_frame(p->frame, c, q, response);
    total.queries += !response;
    total.responses += response;
    total.nxdomain += response && !q->exists;
    if (heap_len > heap_cap)
        heap = resize(heap, (heap_cap = 2 * heap_len) * sizeof *heap);
    for (; i > 0 && earlier(p, heap[(i - 1) / 2]); i = (i - 1) / 2)
        heap[i] = heap[(i - 1) / 2];
    heap[i] = p;
}

static struct packet *take_earliest(void)
{
    struct packet *first = heap[0], *last = heap[--heap_len];
    size_t i = 0, child;

    for (; (child = 2 * i + 1) < heap_len; i = child) {
        child += child + 1 < heap_len && earlier(heap[child + 1], heap[child]);
        if (!earlier(heap[child], last))
            break;
        heap[i] = heap[child];
    }
    heap[i] = last;
    return first;
}

static void write_bytes(const void *data, size_t len)
{
    if (fwrite(data, 1, len, stdout) != len)
        die(strerror(errno));
}

/* Writes the little-endian 32-bit words of a pcap header (at most six). */
static void write_words(const uint32_t *words, size_t count)
{
    uint8_t bytes[6 * 4];

    for (size_t i = 0; i < count * 4; i++)
        bytes[i] = (uint8_t)(words[i / 4] >> i % 4 * 8);
    write_bytes(bytes, count * 4);
}

static void write_until(uint64_t usec)
{
    while (heap_len && heap[0]->usec <= usec) {
        struct packet *p = take_earliest();
        uint32_t header[] = {START_SECONDS + (uint32_t)(p->usec / 1000000), (uint32_t)(p->usec % 1000000),
                             (uint32_t)p->len, (uint32_t)p->len};

        write_words(header, COUNT(header));
        write_bytes(p->frame, p->len);
        free(p);
    }
}

/* ---- Lookups ---- */

static size_t search_order(enum stub stub, const char *name, enum home out[MAX_CANDIDATES])
{
    bool dotted = strchr(name, '.') != NULL;
    size_t n = 0;

    if (dotted && stub != NDOTS_5)
        out[n++] = AS_GIVEN;
    if (!dotted || stub != ALWAYS_NEVER) {
        out[n++] = IN_CORP;
        out[n++] = IN_ENG;
    }
    if (stub == NDOTS_5 || (stub == PRE_POST && !dotted))
        out[n++] = AS_GIVEN;
    return n;
}

/* Asks for one candidate and advances *usec past its last response.
 * Returns whether every query was answered. */
static bool ask(uint64_t *usec, const struct client *c, struct question *q)
{
    uint64_t sent = *usec;
    bool answered = true;

    for (int i = 0; i <= c->asks_aaaa; i++, sent += 5 + rnd() % 40) {
        uint64_t received = sent + response_delay_usec();

        q->type = i ? TYPE_AAAA : TYPE_A;
        q->id = i ? (uint16_t)(q->id + 1 + rnd() % 65535) : (uint16_t)rnd();
        if (i == 0 || c->stub == ALWAYS_NEVER) /* the others send a pair from one port */
            q->port = (uint16_t)(49152 + rnd() % 16384);
        schedule(sent, c, q, false);
        if (chance(P_UNANSWERED) || total.packets == opt.packets) {
            answered = false;
            continue;
        }
        schedule(received, c, q, true);
        if (received > *usec)
            *usec = received;
    }
    return answered;
}

static void lookup(uint64_t usec)
{
    struct client c = make_client(opt.flood ? rnd() : rnd() % opt.clients);
    struct name n;
    enum home order[MAX_CANDIDATES];
    size_t candidates;

    /* Single queries make up a flood, and pad any file to its exact length. */
    if (opt.flood || opt.packets - total.packets < MAX_LOOKUP_PACKETS) {
        c.stub = ALWAYS_NEVER;
        c.asks_aaaa = false;
        n = unique_name(opt.flood ? ".flood.example" : ".telemetry.net");
    } else if (chance(P_RANDOM_NAME)) {
        n = unique_name(chance(0.5) ? "" : ".telemetry.net");
    } else {
        n = popular_name(zipf_rank());
    }
    total.lookups++;
    candidates = search_order(c.stub, n.text, order);
    for (size_t i = 0; i < candidates; i++, usec += 20 + rnd() % 200) {
        struct question q = {.name = &n, .exists = order[i] == n.home};

        if (order[i] == AS_GIVEN)
            snprintf(q.qname, sizeof q.qname, "%s", n.text);
        else
            snprintf(q.qname, sizeof q.qname, "%s.%s", n.text, search_list[order[i]]);
        total.multi_name_lookups += i == 1;
        if (!ask(&usec, &c, &q) || q.exists)
            break;
    }
}

/* ---- Command line ---- */

static void usage(void)
{
    fputs("usage: gen-traffic --packets N [--seed S] [--clients C] [--names K] [--qps R]"
          " [--flood] > out.pcap\n",
          stderr);
    exit(2);
}

static uint64_t number(const char *text, uint64_t min, uint64_t max)
{
    char *end;
    uint64_t value;

    if (!text || *text < '0' || *text > '9')
        usage();
    errno = 0;
    value = strtoull(text, &end, 10);
    if (errno || *end || value < min || value > max)
        usage();
    return value;
}

static void parse_options(char **argv)
{
    for (argv++; *argv; argv++) {
        if (!strcmp(*argv, "--packets"))
            opt.packets = number(*++argv, 1, UINT64_MAX);
        else if (!strcmp(*argv, "--seed"))
            opt.seed = number(*++argv, 0, UINT64_MAX);
        else if (!strcmp(*argv, "--clients"))
            opt.clients = number(*++argv, 1, 16000000);
        else if (!strcmp(*argv, "--names"))
            opt.names = number(*++argv, 1, 100000000);
        else if (!strcmp(*argv, "--qps"))
            opt.qps = number(*++argv, 1, 10000000);
        else if (!strcmp(*argv, "--flood"))
            opt.flood = true;
        else
            usage();
    }
    if (!opt.packets)
        usage();
}

int main(int argc, char **argv)
{
    /* Microsecond pcap 2.4, snapshot length 65535, Ethernet. */
    static const uint32_t file_header[] = {0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1};
    double usec = 0;

    (void)argc;
    parse_options(argv);
    rng_state = mix(opt.seed);
    zipf_init();
    write_words(file_header, COUNT(file_header));
    while (total.packets < opt.packets) {
        uint64_t before = total.queries;

        write_until((uint64_t)usec);
        lookup((uint64_t)usec);
        /* Exponential gaps, scaled so that queries average --qps. */
        usec -= log(1 - uniform()) * 1e6 * (double)(total.queries - before) / (double)opt.qps;
    }
    write_until(UINT64_MAX);
    if (fflush(stdout))
        die(strerror(errno));
    fprintf(stderr,
            "{\"packets\":%" PRIu64 ",\"queries\":%" PRIu64 ",\"responses\":%" PRIu64 ",\"lookups\":%" PRIu64
            ",\"multi_name_lookups\":%" PRIu64 ",\"nxdomain\":%" PRIu64 "}\n",
            total.packets, total.queries, total.responses, total.lookups, total.multi_name_lookups, total.nxdomain);
    free(zipf_cdf);
    free(heap);
    return 0;
}
