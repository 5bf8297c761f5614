/* The text reader and the detection of formats; through them, resolv.conf, master files and lists of zones. */
#include "config/import/import.h"
#include "tests/fuzz/harness/site_text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    site_destroy(fuzz_site(import_read, data, size));
    return 0;
}
