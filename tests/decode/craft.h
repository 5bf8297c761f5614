/* Builds messages and packets for tests, and keeps what a decoder makes of them. */
#pragma once

#include "base/clock.h"
#include "decode/decoder.h"
#include "decode/headers.h"
#include "decode/records.h"
#include "tests/support.h"

struct bytes {
    size_t size;
    uint8_t at[4096];
};

void put(struct bytes *out, const void *data, size_t size);
void put_u16(struct bytes *out, unsigned value);
void put_name(struct bytes *out, const char *name);
#define PUT(out, literal) put(out, literal, sizeof(literal) - 1)

struct bytes craft_message(unsigned id, unsigned flags, const char *qname, unsigned qtype);
/* Sections must come in order. */
void craft_record(struct bytes *message, enum section section, const char *owner, unsigned type, struct bytes data);
#define DATA(literal) craft_data(literal, sizeof(literal) - 1, NULL, "", 0)
#define DATA_WITH_NAME(head, name, tail) craft_data(head, sizeof(head) - 1, name, tail, sizeof(tail) - 1)
struct bytes craft_data(const char *head, size_t head_size, const char *name, const char *tail, size_t tail_size);

/* What varies between the raw IP packets of a test. They go from a client to port 53, or back. */
struct hop {
    int64_t time;
    bool v6, back, more_fragments;
    uint16_t port, ip_id, offset;
    uint8_t hops, tcp_flags;
    uint32_t sequence, acknowledged;
    uint32_t snap; /* bytes cut off the end */
};

struct rig {
    struct decoder *decoder;
    uint64_t packets, messages, duplicates;
    char names[4096]; /* the first of them, each followed by a space; a duplicate has a * */
    char counts[512];
};

void rig_begin(struct rig *rig);
/* The counts since the last call, as "name=number ...". */
const char *rig_counts(struct rig *rig);
/* Finishes and destroys the decoder, and gives the counts. */
const char *rig_end(struct rig *rig);

struct bytes craft_udp(struct hop hop, const struct bytes *message);
void send_ip(struct rig *rig, struct hop hop, uint8_t protocol, const uint8_t *payload, size_t size);
void send_udp(struct rig *rig, struct hop hop, const struct bytes *message);
void send_tcp(struct rig *rig, struct hop hop, const uint8_t *data, size_t size);
