/* From the names that a user gave to the captures that they stand for. */
#pragma once

#include "base/vector.h"
#include "capture/formats/reader.h"

struct listed {
    char *name;                               /* for people: a path or a URI */
    const char *path;                         /* the end of `name`; NULL for standard input */
    bool pipe;                                /* it can be read only once */
    uint64_t size;                            /* 0 for a pipe */
    const char *directory;                    /* the name under which it was found, or NULL if it was named itself */
    const struct reader_extension *extension; /* or NULL */
    bool growing;                             /* as in struct input */
};

struct listing {
    VECTOR(struct listed) files;
};

/* `name` must outlive the listing. A directory gives all the files beneath it, but hidden ones. */
bool listing_add(struct listing *listing, const char *name, struct error *error);
void listing_free(struct listing *listing);

/* The error does not name the file. */
struct reader *listed_open(const struct listed *file, enum refusal *refusal, struct error *error);
