/* A configuration file, and the values of its keys. The files that it names have targets of their own. */
#include "config/site_file.h"
#include "tests/fuzz/harness/site_text.h"

static bool load(struct site *unused, struct text *text, const struct warner *warner, struct error *error)
{
    struct settings all = {0}, plain = {0};
    bool ok = settings_read_text(&all, text, error);

    (void)unused;
    VECTOR_EACH (setting, &all.list)
        if (!setting_names_file(setting->key))
            settings_add(&plain, setting->key, setting->value, setting->origin);

    struct site *site = ok ? site_load(&plain, warner, error) : NULL;
    ok = site;
    site_destroy(site);
    settings_free(&all);
    settings_free(&plain);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    site_destroy(fuzz_site(load, data, size));
    return 0;
}
