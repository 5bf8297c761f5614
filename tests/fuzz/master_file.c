/* A public zone file, and the states that it gives. */
#include "config/master_file.h"
#include "analysis/site/public_zones.h"
#include "tests/fuzz/harness/site_text.h"

/* ldns 1.8 loses two bytes when it refuses a CERT record of type 0. A record that we fail to free still shows. */
const char *__lsan_default_suppressions(void)
{
    return "leak:ldns_rdf_new_frm_data\n";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct site *site = fuzz_site(master_file_publish, data, size);
    const struct site_name *apex = site_public_zone(site, 0);
    struct published published;
    struct name_buffer below;

    if (apex) {
        REQUIRE(site_published(site, apex->name, GROUP_ADDRESS, &published) && published.state != STATE_ABSENT);
        if (name_join(&below, NAME_LITERAL("\1x"), apex->name))
            REQUIRE(site_published(site, name_of(&below), GROUP_MX, &published));
    }
    site_destroy(site);
    return 0;
}
