/* One DNS message, through the parser and the record iterator. */
#include "decode/dns.h"
#include "decode/records.h"
#include "tests/fuzz/harness/fuzz.h"

static void require_sound(struct name name)
{
    struct name_buffer again;
    struct error error;

    REQUIRE(name_parse(&again, name_text(name).text, NULL, &error) && name_equal(name_of(&again), name));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct message message;
    struct name_buffer buffer;
    struct records records;
    enum verdict verdict = dns_parse(&message, &buffer, data, size);

    if (verdict == VERDICT_USED) {
        require_sound(message.qname);
        REQUIRE(message.zone_labels == LABELS_UNKNOWN || message.zone_labels <= name_labels(message.qname));
        REQUIRE(message.wildcard_labels == LABELS_UNKNOWN || message.wildcard_labels < name_labels(message.qname));
    }

    records_begin(&records, data, size);
    for (struct record record; records_next(&records, &record);) {
        REQUIRE(record.rdata.at >= data && record.rdata.end <= data + size);
        require_sound(records_name(&records, &record.owner, &buffer));
        require_sound(records_name(&records, &record.rdata, &buffer));
    }
    REQUIRE(verdict != VERDICT_USED || !records.in.failed || message.flags & FLAG_TRUNCATED);
    return 0;
}
