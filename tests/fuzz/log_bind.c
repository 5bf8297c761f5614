#include "tests/fuzz/harness/log.h"

FUZZ_LOG(&log_formats[FORMAT_BIND])
