/* The capture filter that is used when the user gives none. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/*
 * An expression, valid on every link type, for all packets that may hold DNS on one of `ports`. That list ends after
 * `most` or at a 0; if it is empty, the port is 53. The caller frees the text.
 */
char *filter_default(const uint16_t *ports, size_t most);
