/* The packets of one capture, in whichever format its content shows. Errors do not name the file: the caller does. */
#pragma once

#include "capture/formats/input.h"
#include "capture/packet.h"

enum read_status {
    READ_PACKET,
    READ_END,
    READ_CUT, /* the file ends inside a record */
    READ_FAILED,
};

/* Each format embeds this struct as its first member. */
struct reader {
    /* Not to be called again after anything but READ_PACKET, or the READ_END of an input that is growing. */
    enum read_status (*next)(struct reader *reader, struct packet *packet, struct error *error);
    void (*release)(struct reader *reader); /* frees what the format holds besides itself; or NULL */
    struct input *input;
    /* Whether there is something to say of what it has passed over; or NULL. */
    bool (*remark)(const struct reader *reader, struct error *out);
    uint64_t lost; /* packets that the file, as far as it is read, says were dropped when it was captured */
    bool unsorted; /* its packets may be far from the order of their times; known once it has given one */
};

/* Why there is no reader. */
enum refusal {
    REFUSED_FAILED,  /* it could not be read */
    REFUSED_EMPTY,   /* it has no bytes */
    REFUSED_FOREIGN, /* it is no capture */
};

/* Formats that are read outside this folder, as query logs are. */
struct reader_extension {
    bool (*claims)(struct input *input); /* it consumes nothing */
    /* Takes over the input, on failure too. */
    struct reader *(*open)(const struct reader_extension *extension, struct input *input, enum refusal *refusal,
                           struct error *error);
};

/* Takes over the input, on failure too. `extension` may be NULL. */
struct reader *reader_open(struct input *input, const struct reader_extension *extension, enum refusal *refusal,
                           struct error *error);
void reader_close(struct reader *reader);
