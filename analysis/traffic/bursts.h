/* A browser tests its network with three random labels of 7 to 15 letters, sent together and under one parent. */
#pragma once

#include "analysis/traffic/event.h"
#include "analysis/traffic/thresholds.h"

/* Other names of that form may come between the three. */
enum { RECENT_LABELS = 8 };

/* What the labels of a burst look like, the least like a browser's first. */
enum burst { BURST_NONE, BURST_DOUBTFUL, BURST_GIBBERISH };

/* A zeroed struct has seen nothing. */
struct bursts {
    struct recent_label {
        uint32_t time; /* in milliseconds, which wrap */
        uint32_t label, parent;
        int8_t oddness;
        uint8_t letters;
        uint8_t burst; /* enum burst */
    } labels[RECENT_LABELS];
};

/* Give it the first query for each first label. True if that completes a burst. */
bool bursts_note(struct bursts *bursts, const struct event *query);
/* The burst that the first label of `name` was part of, if it still may be asked again at `time`. */
enum burst bursts_find(const struct bursts *bursts, struct name name, int64_t time);
