/* A decoder that checks its own accounts. */
#pragma once

#include "base/index.h"
#include "decode/decoder.h"
#include "tests/fuzz/harness/fuzz.h"

struct decoding {
    struct decoder *decoder;
    uint64_t packets, messages, skipped;
    uint64_t digest; /* of the messages, in order */
};

static inline void decoding_check(void *context, const struct message *message)
{
    struct decoding *decoding = context;

    REQUIRE(message->time >= 0 && message->wire_size >= 12 && message->qname.size <= NAME_MAX_SIZE);
    REQUIRE(name_last_labels(message->qname, 0).size == 0);
    decoding->digest = XXH3_64bits_withSeed(message->wire, message->wire_size, decoding->digest);
    decoding->messages++;
}

static inline void decoding_count(void *context, const char *counter, uint64_t count)
{
    if (!strncmp(counter, "skipped.", strlen("skipped.")))
        ((struct decoding *)context)->skipped += count;
}

/* One decoder serves all inputs, since a sanitizer makes its tables slow to create. */
static inline struct decoding *decoding_begin(void)
{
    static struct decoding decoding;
    struct decoder *decoder = decoding.decoder;

    decoding = (struct decoding){.decoder = decoder ? decoder : decoder_create(NULL, decoding_check, &decoding)};
    return &decoding;
}

/* From a block of the exact size, so that a sanitizer sees a read past the packet. */
static inline void decoding_add(struct decoding *decoding, struct packet packet)
{
    uint8_t *copy = malloc(packet.size ? packet.size : 1);

    REQUIRE(copy);
    packet.data = memcpy(copy, packet.data, packet.size);
    decoder_packet(decoding->decoder, &packet);
    decoding->packets++;
    free(copy);
}

static inline void decoding_end(struct decoding *decoding)
{
    decoder_finish(decoding->decoder);
    decoder_take_counts(decoding->decoder, decoding_count, decoding);
    REQUIRE(decoding->messages ? decoding->skipped < decoding->packets : decoding->skipped == decoding->packets);
}
