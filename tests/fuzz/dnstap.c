/* One dnstap frame. */
#include "tests/fuzz/harness/decoding.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct decoding *decoding = decoding_begin();

    decoding_add(decoding, (struct packet){1, data, (uint32_t)size, (uint32_t)size, LINK_DNSTAP});
    decoding_end(decoding);
    return 0;
}
