#include "cli/commands/commands.h"

/* In the order of the help. */
const struct command *const commands[] = {
    &replay_command,

    /* capture */

    &report_command,

    &explain_command,

    /* site */

    /* history */

    &lookups_command,

    &messages_command,

    /* rules */

    &probe_wildcard_command,

    &alg_translate_command,

    /* push */

    NULL,
};
