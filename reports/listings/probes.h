/* What probes ask and find, each as a line of JSON. */
#pragma once

#include <stdio.h>

#include "probe/result.h"
#include "probe/wildcard.h"

void query_write_json(FILE *out, const struct query *query);
/* The query for the address of a zone's primary server, whose name is not known yet. */
void primary_query_write_json(FILE *out, struct name zone);
void probe_result_write_json(FILE *out, const struct probe_result *result, int64_t time);
void wildcard_write_json(FILE *out, struct name domain, uint16_t type, const struct wildcard_verdict *verdict,
                         const char *server);
