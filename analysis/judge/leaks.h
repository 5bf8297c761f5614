/* Stage: the names of the site's own zones, and the special-use names, that reached a server outside. */
#pragma once

#include "analysis/study/study.h"

/* How it shows. */
enum leak {
    LEAK_NONE,
    LEAK_DIRECT,   /* the client itself asked that server */
    LEAK_UPSTREAM, /* the resolver did */
    LEAK_DENIED,   /* the denial came from the root or a registry */
};

/* Fills in `study.sent_outside`, and `misdirected` of the upstream entries. */
void leaks_find(struct study *study);

enum leak leaks_of_step(const struct study *study, const struct entry *entry, size_t step);
