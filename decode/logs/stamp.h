/* Time stamps as they are written. */
#pragma once

#include "base/clock.h"
#include "decode/logs/span.h"

enum stamp_form {
    STAMP_NONE,
    STAMP_YEARLESS,
    STAMP_SLASHED, /* `month` and `day` are its first two numbers, and may be the other way round */
    STAMP_LOCAL,
    STAMP_ZONED,
    STAMP_EPOCH,
};

struct stamp {
    enum stamp_form form;
    bool fine; /* it has decimals */
    int year, month, day;
    int64_t clock; /* since midnight, less any offset that is written; since 1970 for STAMP_EPOCH */
};

/* Takes a stamp in any of the forms that docs/logs.md lists. False, with nothing changed, if none is there. */
bool stamp_take(struct span *in, struct stamp *out);
