#pragma once

#include <stdint.h>

/* Unpredictable bits, for hash keys, query ids and random labels. */
uint64_t random_u64(void);
