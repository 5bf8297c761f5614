/* The names of the site's hosts, from what passes by. */
#pragma once

#include "analysis/facts.h"
#include "decode/message.h"

/* Adds those in a response to a PTR query, or in a dynamic update. Any bytes are safe. False if one was left out, for
 * want of `room` or past the cap. */
bool hosts_note(struct facts *facts, const struct message *message, bool room);
