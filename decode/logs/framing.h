/* What syslog, the journal and container runtimes put before a server's own words. */
#pragma once

#include "decode/logs/stamp.h"

struct line {
    struct span whole;
    struct span program; /* syslog's tag without its process id; or empty */
    struct span body;
    struct stamp stamp; /* the most telling of those in the framing; or STAMP_NONE */
    bool unended;       /* it may be half-written, so a reader must leave it if it could go on to mean something else */
};

/* Sets the first three fields, and improves on `line->stamp`. */
void framing_strip(struct line *line, struct span whole);
/* Takes a stamp from the front of the body, and keeps it unless the line has one that tells more. */
bool framing_take_stamp(struct line *line);
