/* For targets that read users' text into a site. Text that is no file includes no other. */
#pragma once

#include "config/import/claims.h"
#include "tests/fuzz/harness/fuzz.h"

typedef bool site_reader_fn(struct site *site, struct text *text, const struct warner *warner, struct error *error);

static inline void require_words(void *context, const char *text)
{
    (void)context;
    REQUIRE(*text);
}

/* The site as far as `read` got. Whatever it refuses, it must say in which file. */
static inline struct site *fuzz_site(site_reader_fn *read, const uint8_t *data, size_t size)
{
    const struct warner warner = {require_words, NULL};
    struct site *site = memory_alloc(1, sizeof *site);
    struct text text;
    struct error error;

    /* The whole TLD list would take longer to load than most inputs do. */
    interner_add_name(&site->tlds, NAME_LITERAL("\3com"));
    if (!text_decode(&text, "db.fuzz.example", data, size, &error) || !read(site, &text, &warner, &error))
        REQUIRE(error.status == STATUS_USAGE && strstr(error.text, "db.fuzz.example"));
    text_free(&text);
    VECTOR_EACH (zone, &site->local)
        REQUIRE(zone->name.size && (zone->reach == REACH_BELOW || site_zone_of(site, zone->name)));
    return site;
}

/* Defines the target for one importer, whatever format the input seems to be in. */
#define FUZZ_IMPORTER(importer)                                                                                        \
    static bool read_with(struct site *site, struct text *text, const struct warner *warner, struct error *error)      \
    {                                                                                                                  \
        return import_run(importer, site, text, warner, error);                                                        \
    }                                                                                                                  \
                                                                                                                       \
    int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)                                                       \
    {                                                                                                                  \
        site_destroy(fuzz_site(read_with, data, size));                                                                \
        return 0;                                                                                                      \
    }
