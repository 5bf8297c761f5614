/* Whether a domain has a wildcard: Bortzmeyer's comparison of `*` with three random names, and what misleads it. */
#pragma once

#include "probe/control.h"

enum { RANDOM_NAMES = 3 };

struct wildcard_test {
    struct query star, random[RANDOM_NAMES];
};

enum wildcard_kind { WILDCARD_INCONCLUSIVE, WILDCARD_NONE, WILDCARD_NODATA, WILDCARD_DATA };

enum wildcard_note {
    NOTE_ROTATING = 1 << 0,
    NOTE_STAR_ONLY = 1 << 1,
    NOTE_RANDOM_ONLY = 1 << 2,
    NOTE_STAR_FAILED = 1 << 3,
    NOTE_COMPACT_DENIAL = 1 << 4,
    NOTE_NO_DNSSEC = 1 << 5,
    NOTES_END = 1 << 6,
};

struct wildcard_verdict {
    enum wildcard_kind kind;
    bool resolver_lies;
    const char *reason;            /* why it is inconclusive, or NULL */
    struct texts answers, aliases; /* of all the random names together */
    struct name proof;             /* the wildcard that a signature names, or the root */
    unsigned notes;
};

/* False if the domain is too long to have random names under it. */
bool wildcard_plan(struct wildcard_test *test, struct name domain, uint16_t type, struct arena *arena);
void wildcard_queue(struct wildcard_test *test, struct query_batch *batch);

/* Once the test and the controls are asked. The verdict points into the arena. */
struct wildcard_verdict wildcard_judge(const struct wildcard_test *test, const struct control *controls,
                                       size_t control_count, struct arena *arena);

const char *wildcard_word(enum wildcard_kind kind);
const char *wildcard_note_words(enum wildcard_note note);
