/*
 * The input is a run of messages, each after a control byte and a 16-bit length. They go through a device with every
 * kind of binding and on to frames, and what went in and came out is audited, with the map and without.
 */
#include "base/cursor.h"
#include "decode/dns.h"
#include "decode/headers.h"
#include "nat/audit/audit.h"
#include "nat/device.h"
#include "nat/encode.h"
#include "nat/framer.h"
#include "tests/fuzz/harness/fuzz.h"

enum { FROM_OUTSIDE = 1, OVER_TCP = 2, TIME_SHIFT = 4 };

#define V4(a, b, c, d) ((struct address){{[10] = 0xff, 0xff, a, b, c, d}})

struct rig {
    struct framer *framer;
    struct audit audits[2];
};

static void observe(struct rig *rig, enum realm realm, const struct message *message)
{
    for (size_t i = 0; i < COUNT_OF(rig->audits); i++)
        trace_add(&rig->audits[i].traces[realm], message);
}

static void take_frame(void *context, const struct packet *packet)
{
    static const struct decoder_options dns = {{53}};
    struct headers headers;

    (void)context;
    REQUIRE(headers_of_packet(&headers, &dns, packet) != PAYLOAD_SKIPPED || packet->size > UINT16_MAX);
}

static void take_sent(void *context, enum realm realm, const struct message *message)
{
    struct rig *rig = context;

    observe(rig, realm, message);
    framer_message(rig->framer, realm, message);
}

/* Whatever can be read can be written anew within any limit, and read again. */
static void check_encoding(const uint8_t *wire, size_t size, size_t limit)
{
    struct payload before = {0}, after = {0};
    struct encoded *encoded = memory_alloc(1, sizeof *encoded);

    if (payload_read(&before, wire, size) && before.list.count) {
        before.list.at[before.list.count - 1].dropped = true;
        encode_payload(encoded, &before, limit);
        REQUIRE(encoded->size <= limit && payload_read(&after, encoded->wire, encoded->size) && !after.torn);
        REQUIRE(encoded->truncated || after.list.count == before.list.count - 1);
    }
    payload_free(&before);
    payload_free(&after);
    free(encoded);
}

static void play(struct rig *rig, struct device *device, struct cursor in)
{
    const struct address servers[] = {V4(172, 19, 2, 1), V4(131, 108, 1, 8)}, stranger = V4(198, 51, 100, 1);
    struct name_buffer qname;

    for (int64_t time = 0; cursor_left(&in) > 3;) {
        uint8_t control = cursor_u8(&in);
        size_t stated = cursor_u16(&in), size = MIN_OF(stated, cursor_left(&in));
        const uint8_t *wire = cursor_take(&in, size);
        enum realm realm = control & FROM_OUTSIDE ? REALM_OUTSIDE : REALM_INSIDE;
        struct message message = {.time = time += (control >> TIME_SHIFT) * SECOND,
                                  .source = realm == REALM_INSIDE ? servers[realm] : stranger,
                                  .destination = realm == REALM_INSIDE ? stranger : servers[realm],
                                  .source_port = 53,
                                  .destination_port = 53};

        check_encoding(wire, size, control & OVER_TCP ? PAYLOAD_MAX_SIZE : PAYLOAD_PLAIN_UDP_SIZE);
        if (dns_parse(&message, &qname, wire, size) != VERDICT_USED)
            continue;
        message.marks |= control & OVER_TCP ? MESSAGE_STREAM : 0;
        observe(rig, realm, &message);
        device_message(device, realm, &message);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct site_binding bindings[] = {
        {.kind = BINDING_MAP, .from = {V4(172, 19, 2, 0), 120}, .to = {V4(131, 108, 2, 0), 120}},
        {.kind = BINDING_MAP, .from = {V4(172, 19, 2, 1), 128}, .to = {V4(131, 108, 1, 8), 128}},
        {.kind = BINDING_MAP, .from = {{{0xfd}}, 48}, .to = {{{0x20, 0x01, 0x0d, 0xb8}}, 48}},
        {.kind = BINDING_POOL, .from = {V4(172, 19, 0, 0), 112}, .to = {V4(131, 108, 1, 8), 126}},
        {.kind = BINDING_TWICE, .from = {V4(171, 68, 0, 0), 112}, .to = {V4(10, 0, 0, 254), 128}},
    };
    struct nat_map *map = nat_map_create(bindings, COUNT_OF(bindings));
    struct rig rig = {.framer = framer_create(take_frame, NULL)};
    struct device *device = device_create(map, &(struct binding_limits){10 * SECOND, 20 * SECOND, 3}, take_sent, &rig);

    play(&rig, device, cursor_over(data, size));
    for (size_t i = 0; i < COUNT_OF(rig.audits); i++) {
        audit_run(&rig.audits[i], bindings, i ? COUNT_OF(bindings) : 0);
        audit_free(&rig.audits[i]);
    }
    device_destroy(device);
    framer_destroy(rig.framer);
    nat_map_destroy(map);
    return 0;
}
