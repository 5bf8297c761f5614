/* What the two probe commands share. */
#pragma once

#include "cli/command.h"
#include "probe/prober.h"
#include "reports/listings/probes.h"

extern const struct flag probe_flags[];

struct probe_call {
    struct prober prober; /* has no server in a dry run without --server */
    bool json, dry_run;
};

bool probe_call_read(struct probe_call *out, const struct invocation *call, struct error *error);

/* For --dry-run: one line for each query. Empties the batch. */
void probe_print_queries(const struct probe_call *probe, struct query_batch *batch);

/* The first few, with a count of the others. */
void probe_print_texts(struct texts texts);
