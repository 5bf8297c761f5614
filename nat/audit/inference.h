/* A device's bindings, worked out from what it did. */
#pragma once

#include "nat/audit/trace.h"
#include "nat/map.h"

struct inference {
    VECTOR(struct site_binding) bindings; /* static ones, then pools */
    struct interner witnessed[2];
};

/* From paired traces, by realm. */
void inference_run(struct inference *out, const struct trace traces[static 2]);
/* Whether this very address of `realm` was seen rewritten in a payload. The prefixes around it are only a guess. */
bool inference_witnessed(const struct inference *inference, enum realm realm, const struct address *address);
void inference_free(struct inference *inference);
