/* A log of any format, in any framing and encoding. */
#include "tests/fuzz/harness/log.h"

FUZZ_LOG(NULL)
