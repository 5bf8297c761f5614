/*
 * The clients that the samples of busy chains have no room for. To put each in its place at once would move thousands,
 * so they wait here and join their rows together. A zeroed overflow is empty.
 */
#pragma once

#include "analysis/facts.h"
#include "base/sort.h"

struct overflow {
    VECTOR(struct sort_item) waiting; /* the key is the row's number, and then the client's hash */
};

void overflow_add(struct overflow *overflow, size_t row, uint32_t hash);
size_t overflow_bytes(const struct overflow *overflow);
/* Joins them to the rows of `facts`, and is then empty. */
void overflow_settle(struct overflow *overflow, struct facts *facts);
