/* C-DNS (RFC 8618), the one format that is not text. */
#pragma once

#include "capture/formats/reader.h"
#include "decode/logs/log.h"

/* It consumes nothing. */
bool cdns_begins(struct input *input);

/* The input stays the caller's. */
struct cdns *cdns_create(struct input *input);
/* Takes NULL. */
void cdns_destroy(struct cdns *cdns);

/* Reads on by at most one exchange. READ_FAILED sets the log's failure. */
enum read_status cdns_read(struct cdns *cdns, struct log *log);
