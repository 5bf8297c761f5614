/* Stored traffic, read as one: any number of databases, or a fleet store. */
#pragma once

#include "storage/fleet.h"

/* A zeroed archive is empty. One may also be made of stores that stay their owner's, and is then not closed. */
struct archive {
    VECTOR(struct store *) stores;
    struct fleet *fleet; /* in place of the stores, or NULL */
    struct arena arena;  /* for texts that last as long as it */
};

/* Opens the databases to be read, each file once. Close the archive whether or not this succeeds. */
bool archive_open(struct archive *archive, const char *const *paths, size_t count, struct error *error);
void archive_close(struct archive *archive);

/* Adds every sensor's part of `window` to `facts`. */
bool archive_load(struct archive *archive, struct window window, struct facts *facts, struct error *error);
/* The same as store_load_about() does. A fleet store gives everything, as does a NULL topic. */
bool archive_load_about(struct archive *archive, struct window window, const struct topic *topic, struct facts *facts,
                        struct error *error);
/* The times of the oldest and newest data; both 0 if there is none. */
bool archive_extent(struct archive *archive, int64_t *first, int64_t *last, struct error *error);
/* Whether any of the databases holds pseudonyms in place of addresses. */
bool archive_has_pseudonyms(struct archive *archive);
