/* One DNS message as a line of JSON. */
#pragma once

#include <stdio.h>

#include "decode/message.h"

void message_write_json(FILE *out, const struct message *message);
