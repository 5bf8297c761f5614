#pragma once

#include "decode/decoder.h"

/* Takes a finished decoder's counts, and warns of those among its `packets` that may have held a message. */
void losses_warn(struct decoder *decoder, uint64_t packets);
