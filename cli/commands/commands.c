#include "cli/commands/commands.h"

/* In the order of the help. */
const struct command *const commands[] = {
    /* replay */

    /* capture */

    /* report */

    /* explain */

    /* site */

    /* history */

    /* lookups */

    /* messages */

    /* rules */

    /* probe */

    /* alg */

    /* push */

    NULL,
};
