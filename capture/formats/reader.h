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
    /* Not to be called again after anything but READ_PACKET. */
    enum read_status (*next)(struct reader *reader, struct packet *packet, struct error *error);
    void (*release)(struct reader *reader); /* frees what the format holds besides itself; or NULL */
    struct input *input;                    /* NULL when a library reads the file */
};

/* Why there is no reader. */
enum refusal {
    REFUSED_FAILED,  /* it could not be read */
    REFUSED_EMPTY,   /* it has no bytes */
    REFUSED_FOREIGN, /* it is no capture */
};

/* Takes over `fd`, on failure too. */
struct reader *reader_open(int fd, enum refusal *refusal, struct error *error);
void reader_close(struct reader *reader);
