/* A whole file: pcap, pcapng, ERF or dnstap, compressed or not. */
#include "capture/formats/reader.h"
#include "capture/link.h"
#include "tests/fuzz/harness/fuzz.h"

/* A few compressed bytes can stand for any number of packets. */
enum { MOST_PACKETS = 10000 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct packet packet;
    enum refusal refusal;
    struct reader *reader = reader_open(input_create(fuzz_file(data, size)), NULL, &refusal, &error);
    enum read_status status = reader ? READ_PACKET : READ_FAILED;

    for (int count = 0; status == READ_PACKET && count < MOST_PACKETS; count++) {
        status = reader->next(reader, &packet, &error);
        if (status != READ_PACKET)
            break;
        /* A sanitizer cannot see a packet that reaches into stale bytes of the window. */
        REQUIRE(packet.data >= reader->input->window && packet.data + packet.size <= reader->input->at);
        REQUIRE(packet.size <= packet.wire_size && packet.time >= 0 && packet.time <= packet_time(UINT64_MAX, 999999));
        REQUIRE(packet.link == LINK_DNSTAP || link_is_supported(packet.link));
    }
    REQUIRE(status != READ_FAILED || *error.text);
    reader_close(reader);
    return 0;
}
