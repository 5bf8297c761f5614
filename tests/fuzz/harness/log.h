/* For the targets that read a query log. */
#pragma once

#include "decode/decoder.h"
#include "decode/logs/log_file.h"
#include "tests/fuzz/harness/fuzz.h"

static inline void require_sound(void *context, const struct message *message)
{
    (void)context;
    REQUIRE(message->time >= 0 && message->qname.size <= NAME_MAX_SIZE);
    REQUIRE(name_last_labels(message->qname, 0).size == 0 && *name_text(message->qname).text);
}

/* `format` is NULL to have it recognised. One decoder serves all inputs, since it is slow to create. */
static inline int fuzz_log(const struct log_format *format, const uint8_t *data, size_t size)
{
    /* A few compressed bytes can stand for any number of messages. */
    enum { MOST_MESSAGES = 10000 };
    static struct decoder *decoder;
    static struct log_options options;
    struct error error = {0};
    struct packet packet;
    enum refusal refusal;

    decoder = decoder ? decoder : decoder_create(NULL, require_sound, NULL);
    log_options_init(&options);
    options.format = format;

    struct reader *reader = reader_open(input_create(fuzz_file(data, size)), &options.extension, &refusal, &error);
    enum read_status status = reader ? READ_PACKET : READ_FAILED;
    for (int count = 0; status == READ_PACKET && count < MOST_MESSAGES; count++)
        if ((status = reader->next(reader, &packet, &error)) == READ_PACKET && packet.link == LINK_MESSAGE)
            decoder_packet(decoder, &packet);
    REQUIRE(status != READ_FAILED || *error.text);
    reader_close(reader);
    return 0;
}

#define FUZZ_LOG(format)                                                                                               \
    int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)                                                       \
    {                                                                                                                  \
        return fuzz_log(format, data, size);                                                                           \
    }
