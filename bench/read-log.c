/* Reads a query log into messages, and does no more with them than count them. */
#include <inttypes.h>
#include <stdio.h>

#include "capture/files/open_capture.h"
#include "decode/decoder.h"
#include "decode/logs/log_file.h"

static void count(void *messages, const struct message *message)
{
    (void)message;
    ++*(uint64_t *)messages;
}

int main(int argc, char **argv)
{
    static struct log_options options;
    struct error error = {STATUS_USAGE, "usage: read-log LOG"};
    struct listed file = {.name = argv[argc - 1], .path = argv[argc - 1], .extension = &options.extension};
    struct open_capture stream = {.file = &file, .status = READ_FAILED, .error = &error};
    uint64_t messages = 0;
    struct decoder *decoder = decoder_create(NULL, count, &messages);
    enum refusal refusal;

    log_options_init(&options);
    if (argc == 2)
        capture_open(&stream, &refusal);
    for (; stream.status == READ_PACKET; capture_advance(&stream))
        decoder_packet(decoder, &stream.head);
    capture_close(&stream);
    decoder_destroy(decoder);
    if (stream.status == READ_FAILED)
        log_line("%s", error.text);
    else
        printf("%" PRIu64 "\n", messages);
    return stream.status == READ_FAILED;
}
