/* Holds one piece of a message, as sent and as it arrived, against RFC 2694. */
#pragma once

#include "nat/audit/crossing.h"
#include "nat/audit/inference.h"

enum alg_fault {
    FAULT_NONE, /* a rewrite, right or wrong */
    FAULT_LET_OUT,
    FAULT_LET_IN,
    FAULT_TTL_LEFT,
    FAULT_HALF_ZEROED,
    FAULT_PTR_NOT_MAPPED,
    FAULT_OUTSIDE_MAP,
    FAULT_SIGNED,
    FAULT_TRANSFER,
    FAULT_COUNT,
};

/* A bit for each fault, and bit FAULT_NONE if it was rewritten. `inference` is the map's source, or NULL if given. */
unsigned judge_piece(const struct crossing *crossing, const struct nat_map *map, const struct inference *inference);

/* What output and the database call a fault; "" for FAULT_NONE. */
const char *alg_fault_text(enum alg_fault fault);
