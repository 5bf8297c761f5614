/* Giving up root and all capabilities. */
#pragma once

#include <sys/types.h>

#include "base/error.h"

/* Who the process is to become. Both are -1 if it stays who it is. */
struct account {
    uid_t user;
    gid_t group;
};

#define SAME_ACCOUNT ((struct account){(uid_t)-1, (gid_t)-1})

/* Each takes a name or a number. */
bool account_find(struct account *out, const char *user, struct error *error);
bool account_find_group(gid_t *out, const char *group, struct error *error);

/* For good. Capabilities belong to a thread, so call it before any other is started. */
bool privilege_drop(const struct account *account, struct error *error);
