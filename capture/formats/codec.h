/* gzip, bzip2, xz and zstd behind one interface. */
#pragma once

#include "base/cursor.h"

enum { CODEC_MAGIC_SIZE = 6 };

enum codec_status {
    CODEC_MORE,
    CODEC_END, /* of one stream; another may follow, for a new codec */
    CODEC_DAMAGED,
    CODEC_TOO_LARGE, /* the stream asks for a window beyond the limit */
};

struct codec_output {
    uint8_t *at, *end;
};

/* A codec for the stream that starts with these bytes, or NULL if they are not compressed. */
struct codec *codec_create(const uint8_t *start, size_t size);
void codec_destroy(struct codec *codec);

const char *codec_name(const struct codec *codec);
/* Moves both `in` and `out` on. Each holds less than 4 GiB. */
enum codec_status codec_run(struct codec *codec, struct cursor *in, struct codec_output *out);
