/* dnstap files and some logs hold their records in the order in which they were handed in, and not that of time. */
#pragma once

#include "capture/source.h"

/* Takes over a source that is not live, and gives its packets in time order. It reads ahead of what it has given. */
struct source *sorted_source(struct source *unsorted);
