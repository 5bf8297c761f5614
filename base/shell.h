/* Words for the commands that a user is invited to paste. Each result is `text` itself, or lies in the arena. */
#pragma once

#include "base/arena.h"

/* Any text as one word of a POSIX shell. */
const char *shell_word(struct arena *arena, const char *text);
/* The same for the text of a name. Its punctuation becomes \DDD, which no shell acts on and every flag reads. */
const char *shell_name(struct arena *arena, const char *text);
