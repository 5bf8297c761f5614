/* What the two probe commands share. */
#pragma once

#include <jansson.h>

#include "cli/command.h"
#include "probe/prober.h"

extern const struct flag probe_flags[];

struct probe_call {
    struct prober prober; /* has no server in a dry run without --server */
    bool json, dry_run;
};

bool probe_call_read(struct probe_call *out, const struct invocation *call, struct error *error);

/* For --dry-run: one line for each query. Empties the batch. */
void probe_print_queries(const struct probe_call *probe, struct batch *batch);

json_t *probe_json_texts(struct texts texts);
/* Prints the object as one line, and releases it. */
void probe_print_json(json_t *object);
/* The first few, with a count of the others. */
void probe_print_texts(struct texts texts);
