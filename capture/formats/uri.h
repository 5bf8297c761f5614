/* libtrace URIs, FORMAT:PATH. */
#pragma once

#include "capture/formats/reader.h"

/* The path within a URI of a file format, or `name` itself if it is no URI. NULL, with an error, if it can hold no
 * capture. */
const char *uri_path(const char *name, struct error *error);

/* Like reader_open(), for a URI whose file is open as `fd`. */
struct reader *uri_open(const char *uri, int fd, enum refusal *refusal, struct error *error);
