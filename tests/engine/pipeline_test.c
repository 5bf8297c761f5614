/* The same traffic, as packets and as decoded messages. */
#include "engine/pipeline.h"

#include "capture/link.h"
#include "config/site_file.h"
#include "decode/parcel.h"
#include "reports/listings/lookup.h"
#include "tests/decode/craft.h"

#define START (1700000000 * SECOND)
enum { CLIENT_PORT = 40000 };

/* Two searches, and a name too long to be kept in its event. */
static const struct {
    const char *name;
    enum dns_rcode rcode;
} exchanges[] = {
    {"db.eng.example", RCODE_NXDOMAIN},
    {"db.example", RCODE_NOERROR},
    {"wiki.eng.example", RCODE_NXDOMAIN},
    {"wiki.example", RCODE_NXDOMAIN},
    {"wiki", RCODE_NXDOMAIN},
    {"a-name-that-is-rather-long.in-a-zone-that-is-long-too.under-another-long-zone.example.com", RCODE_NOERROR},
};

struct traffic {
    struct source source;
    unsigned sent;
    uint8_t lacks;
    struct bytes packet;
    struct message message;
    uint64_t parcel[64];
    uint8_t *name; /* of its exact size, so that a read past it shows */
};

static enum source_status next_message(struct source *source, struct packet *packet, struct error *error)
{
    struct traffic *traffic = (struct traffic *)source;
    unsigned number = traffic->sent / 2, back = traffic->sent % 2;
    struct address ends[] = {parsed_address("10.0.0.1"), parsed_address("10.0.0.53")};
    uint16_t ports[] = {traffic->lacks & LACKS_PORT ? 0 : CLIENT_PORT + number, 53};

    (void)error;
    if (number == COUNT_OF(exchanges))
        return SOURCE_END;

    struct name name = NAME(exchanges[number].name);
    bool answered = back && exchanges[number].rcode == RCODE_NOERROR;

    traffic->name = memcpy(memory_resize(traffic->name, name.size, 1), name.wire, name.size);
    traffic->message = (struct message){
        .time = START + traffic->sent++ * MILLISECOND,
        .source = ends[back],
        .destination = ends[!back],
        .source_port = ports[back],
        .destination_port = ports[!back],
        .id = traffic->lacks & LACKS_ID ? 0 : number + 1,
        .flags =
            FLAG_RECURSION_DESIRED | (back ? FLAG_RESPONSE | FLAG_RECURSION_AVAILABLE | exchanges[number].rcode : 0),
        .qname = {traffic->name, name.size},
        .qtype = TYPE_A,
        .ancount = answered,
        .answer = answered ? parsed_address("192.0.2.1") : (struct address){{0}},
        .marks = MESSAGE_QUESTION | (answered ? MESSAGE_DATA : 0),
        .zone_labels = LABELS_UNKNOWN,
        .wildcard_labels = LABELS_UNKNOWN,
        .lacks = traffic->lacks,
    };
    parcel_pack((struct parcel *)traffic->parcel, &traffic->message, 0, 0);
    *packet = parcel_packet((struct parcel *)traffic->parcel);
    return SOURCE_PACKET;
}

static enum source_status next_packet(struct source *source, struct packet *packet, struct error *error)
{
    struct traffic *traffic = (struct traffic *)source;
    const struct message *message = &traffic->message;
    struct bytes *out = &traffic->packet;

    if (next_message(source, packet, error) == SOURCE_END)
        return SOURCE_END;

    struct bytes wire = craft_message(message->id, message->flags, name_text(message->qname).text, TYPE_A);
    if (message->ancount)
        craft_record(&wire, SECTION_ANSWER, name_text(message->qname).text, TYPE_A, DATA("\xc0\0\2\1"));
    out->size = 0;
    PUT(out, "\x45\0");
    put_u16(out, 28 + wire.size);
    PUT(out, "\0\0\0\0\x40\x11\0\0");
    put(out, message->source.bytes + 12, 4);
    put(out, message->destination.bytes + 12, 4);
    put_u16(out, message->source_port);
    put_u16(out, message->destination_port);
    put_u16(out, 8 + wire.size);
    put_u16(out, 0);
    put(out, wire.at, wire.size);
    *packet = (struct packet){message->time, out->at, out->size, out->size, LINK_RAW};
    return SOURCE_PACKET;
}

static void no_stats(struct source *source, struct source_stats *out)
{
    (void)source;
    *out = (struct source_stats){0};
}

static void list_lookup(void *stream, const struct lookup *lookup)
{
    lookup_write_text(stream, lookup);
    lookup_write_json(stream, lookup);
}

/* The caller frees them. */
static char *lookups_of(struct traffic traffic)
{
    struct error error;
    struct site *site = site_load(&(struct settings){0}, NULL, &error);
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    struct pipeline_job job = {&traffic.source, site, .on_lookup = list_lookup, .context = stream};
    enum pipeline_status status;

    traffic.source.stats = no_stats;

    struct pipeline *pipeline = pipeline_start(&PIPELINE_DEFAULTS, &job);
    while ((status = pipeline_step(pipeline, &error)) == PIPELINE_MORE)
        continue;

    struct pipeline_progress totals = pipeline_progress(pipeline);
    cr_assert_eq(status, PIPELINE_END);
    cr_assert_eq(totals.packets, 2 * COUNT_OF(exchanges));
    cr_assert_eq(totals.queries, COUNT_OF(exchanges));
    cr_assert_eq(totals.responses, COUNT_OF(exchanges));
    cr_assert_eq(totals.lookups, 3);
    pipeline_destroy(pipeline);
    site_destroy(site);
    free(traffic.name);
    fclose(stream);
    return text;
}

static void assert_same_as_packets(uint8_t lacks)
{
    char *packets = lookups_of((struct traffic){.source.next = next_packet});
    char *messages = lookups_of((struct traffic){.source.next = next_message, .lacks = lacks});

    cr_assert(strstr(packets, "-> db.example 192.0.2.1\n"), "%s", packets);
    assert_text(messages, packets);
    free(packets);
    free(messages);
}

Test(pipeline, messages_give_the_lookups_that_packets_do)
{
    assert_same_as_packets(0);
}

Test(pipeline, messages_without_ids_or_ports_still_pair_up)
{
    assert_same_as_packets(LACKS_ID | LACKS_PORT);
}
