/* What each target can change, and its syntax for that. Private to this folder. */
#pragma once

#include "reports/paste/paste.h"

/* What a group of clients may be. */
enum { FOR_WINDOWS = 1, FOR_UNIX = 2, FOR_DHCP = 4, FOR_POD = 8, FOR_NODE = 16 };

/*
 * In a form, <name>, <list> and <number> are filled in, and ADDRESS is left for the operator. A target cannot make a
 * change for which it has no form.
 */
struct target {
    const char *word;
    const char *comment;  /* starts one */
    const char *usage;    /* sentences: where the lines go */
    const char *opening;  /* lines that come first, or NULL */
    const char *reserved; /* a last label that starts so means something else here; or NULL */

    const char *serve, *forward; /* of a zone: deny all its names; send them to one server and no other */

    unsigned lists_for, ndots_for;
    const char *before_lists; /* lines, or NULL */
    const char *block;        /* starts the lines for one group of clients, or NULL */
    const char *quote, *separator;
    const char *list, *empty_list, *ndots, *devolution;
    const char *list_blank; /* NULL, or `list` has ndots in it and a blank, which this sentence explains */
};

const struct target *target_of(enum paste_target target);
/* Whether the name can be written as it is in this target's lines. */
bool target_takes(const struct target *target, const char *name);
