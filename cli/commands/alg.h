/* What the two alg commands share. */
#pragma once

#include "capture/source.h"
#include "cli/command.h"
#include "decode/decoder.h"

/* The site, if its bindings are ones that a device could have; else NULL. */
struct site *alg_load_site(const struct invocation *call, struct error *error);

/* The capture on one side of a device, read one packet ahead. A zeroed one has ended. */
struct alg_capture {
    struct source *source;
    struct decoder *decoder;
    message_fn *take;
    void *context;
    struct packet packet;
    bool more; /* `packet` holds */
    uint64_t packets;
};

/*
 * Opens the captures that flag `key` names, if it is given. `take` gets each message but a mirror's duplicates. The
 * struct must not move, and needs closing even after a failure.
 */
bool alg_capture_open(struct alg_capture *capture, const struct invocation *call, const char *key, message_fn *take,
                      void *context, struct error *error);
/* Decodes the waiting packet, and reads the next. */
bool alg_capture_step(struct alg_capture *capture, struct error *error);
void alg_capture_close(struct alg_capture *capture);

/* Refuses standard input for both of two flags. */
bool alg_check_stdin(const struct invocation *call, const char *const keys[static 2], struct error *error);
