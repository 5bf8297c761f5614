/* libtrace URIs, FORMAT:PATH. */
#pragma once

#include "base/error.h"

/* The path within a URI of a file format, or `name` itself if it is no URI. NULL, with an error, if it can hold no
 * capture. */
const char *uri_path(const char *name, struct error *error);

bool uri_is_live(const char *name);
